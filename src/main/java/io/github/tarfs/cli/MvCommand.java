package io.github.tarfs.cli;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import java.io.IOException;
import java.nio.file.CopyOption;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    header = "Rename an entry, or move entries into a directory.",
    customSynopsis = "@|bold tarfs mv|@ [OPTIONS] ARCHIVE SOURCE... TARGET",
    footer = {"  tarfs mv a.tar app-1.0 app-1.1", "  tarfs mv a.tar '*.txt' docs/"})
final class MvCommand extends EditingCommand {
  @Parameters(
      index = "1..*",
      arity = "2..*",
      paramLabel = "PATH",
      description =
          "Entries or globs, then the new name or directory. Missing directories are created.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = {"-f", "--force"},
      order = 1,
      description = "Replace a file that is in the way.")
  boolean force;

  @Override
  int run(Shell shell) throws IOException {
    try (Edit edit =
        Edit.begin(this, shell, ArchiveArgument.Access.CHANGE, ArchiveArgument.Wanted.CONTAINER)) {
      Path base = edit.operand.path();
      List<Path> sources = Selection.of(base, paths.subList(0, paths.size() - 1));
      String last = Selection.nonEmpty(paths.get(paths.size() - 1));
      Path target = base.resolve(Selection.relative(last));
      boolean into = last.endsWith("/") || Files.isDirectory(target);
      if (!into && sources.size() > 1) {
        throw new FileSystemException(last, null, "Not a directory; end it with / to create one");
      }
      Path directory = into ? target : target.getParent();
      if (directory != null) {
        ArchiveArgument.makeDirectories(directory);
      }
      Set<Path> filled = new LinkedHashSet<>();
      for (Path source : new LinkedHashSet<>(sources)) {
        shell.interruption.check();
        if (source.toAbsolutePath().normalize().getNameCount() == 0) {
          throw new IllegalArgumentException(
              "the root cannot be moved; '*' names all that is in it");
        } else if (!Files.exists(source, NOFOLLOW_LINKS)) {
          continue; // it has gone along with its directory
        }
        Path to = into ? target.resolve(source.getFileName()) : target;
        // Even -f does not let one source replace another.
        move(source, to, filled.add(to) && force);
      }
      edit.commit();
    }
    return Status.DONE;
  }

  private void move(Path from, Path to, boolean replace) throws IOException {
    try {
      Files.move(from, to, replace ? new CopyOption[] {REPLACE_EXISTING} : new CopyOption[0]);
    } catch (FileAlreadyExistsException e) {
      String reason = force ? "two sources have this name" : "File exists; -f replaces it";
      throw withCause(new FileAlreadyExistsException(to.toString(), null, reason), e);
    }
  }
}
