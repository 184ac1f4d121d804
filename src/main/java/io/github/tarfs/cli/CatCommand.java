package io.github.tarfs.cli;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.entry.TarEntry;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    header = "Print files.",
    footer = {
      "  tarfs cat a.tar.gz README.md",
      "  tarfs cat 'a.tar!/b.tar.gz!/f.txt'",
      "  tarfs cat a.tar 'logs/*.log' | grep ERROR",
      "  tarfs cat --image alpine.tar etc/os-release",
      "  tarfs cat a.tar --member 7        an old version, as numbered by ls -a"
    })
final class CatCommand extends ReadingCommand {
  @Parameters(index = "1..*", paramLabel = "PATH", description = "Files to print, or globs.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = "--member",
      paramLabel = "N",
      order = 1,
      description = "Print the Nth member, superseded or not.")
  @Nullable Integer member;

  @Override
  int run(Shell shell) throws IOException {
    if (member != null && !paths.isEmpty()) {
      throw new IllegalArgumentException("give either a PATH or --member");
    }
    try (ArchiveArgument operand =
        read(
            shell,
            member != null
                ? ArchiveArgument.Wanted.ARCHIVE
                : ArchiveArgument.Wanted.toResolve(paths))) {
      shell.progress.stop();
      if (member != null) {
        printMember(operand.archive(), member, shell.out);
      } else if (paths.isEmpty() && operand.isRoot()) {
        throw new IllegalArgumentException("name a file to print; 'tarfs ls' shows them");
      } else {
        for (Path file : files(operand.path())) {
          try (InputStream in = Files.newInputStream(file)) {
            in.transferTo(shell.out);
          }
        }
      }
    }
    return Status.DONE;
  }

  /**
   * Opening is tried first: an unverified index can do that, but cannot tell that a name exists.
   */
  private List<Path> files(Path base) throws IOException {
    List<Path> named =
        paths.isEmpty()
            ? List.of(base)
            : paths.stream()
                .map(path -> base.resolve(Selection.relative(Selection.nonEmpty(path))))
                .toList();
    for (Path file : named) {
      if (!opens(file)) {
        return Selection.of(base, paths);
      }
    }
    return named;
  }

  private static boolean opens(Path file) throws IOException {
    try {
      Files.newInputStream(file).close();
      return true;
    } catch (FileSystemException e) {
      return false;
    }
  }

  private static void printMember(TarFileSystem archive, int number, Output out)
      throws IOException {
    List<TarEntry> members = archive.members();
    if (number < 1 || number > members.size()) {
      throw new NoSuchFileException(
          archive.toString(), null, "no member " + number + " among " + members.size());
    }
    try (InputStream in = archive.newInputStream(members.get(number - 1))) {
      in.transferTo(out);
    }
  }
}
