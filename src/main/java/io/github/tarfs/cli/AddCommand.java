package io.github.tarfs.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    header = "Add files and directories, creating the archive if it is missing.",
    footer = {
      "  tarfs add out.tar.gz src README.md",
      "  tarfs add site.tar -C build .            the contents of build",
      "  tarfs add 'a.tar!/docs' notes.txt        into a directory of the archive",
      "  date | tarfs add log.tar - --name now    standard input as a file",
      "  tarfs add - src --compression xz | wc -c"
    })
final class AddCommand extends EditingCommand {
  private static final long SIGNAL_DELAY_NANOS = 50_000_000;

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "PATH",
      description = "What to add; - is standard input.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = {"-C", "--directory"},
      paramLabel = "DIR",
      order = 1,
      description = "Find each PATH in DIR.")
  @Nullable Path directory;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      order = 2,
      description = "The name to give standard input.")
  @Nullable String inputName;

  @Option(
      names = "--compression",
      paramLabel = "KIND",
      order = 3,
      description =
          "For a new archive: none, gzip, bzip2, xz or zstd. By default its name decides.")
  TarOptions.@Nullable Compression compression;

  @Mixin TreeFlags transfer = new TreeFlags();

  @Override
  TarOptions options(Shell shell) {
    TarOptions options = super.options(shell);
    return compression == null ? options : options.withCompression(compression);
  }

  @Override
  int run(Shell shell) throws IOException {
    if (paths.contains(ArchiveArgument.STANDARD_STREAM) != (inputName != null)) {
      throw new IllegalArgumentException("the PATH - and --name go together");
    }
    Map<Path, List<Path>> members = members(shell);
    try (Edit edit =
        Edit.begin(this, shell, ArchiveArgument.Access.CREATE, ArchiveArgument.Wanted.CONTAINER)) {
      ArchiveArgument place = edit.place;
      shell.progress.stage("Adding");
      ArchiveArgument.makeDirectories(place.path());
      for (Map.Entry<Path, List<Path>> group : members.entrySet()) {
        Path from = group.getKey();
        TreeOptions options =
            transfer.options(from, place, shell, place.isStream()).withMembers(group.getValue());
        transfer.report(TarFiles.copyTree(from, place.path(), options), this, shell);
      }
      if (inputName != null) {
        addInput(place.path().resolve(Selection.relative(Selection.nonEmpty(inputName))), shell);
      }
      edit.commit();
    }
    return transfer.status();
  }

  /**
   * Splits each PATH as GNU tar does: the root, and all up to the last "..", are no part of the
   * stored name. Paths with the same start are copied together, which keeps their hard links.
   */
  private Map<Path, List<Path>> members(Shell shell) throws IOException {
    Path base = directory != null ? directory : shell.path("");
    Map<Path, List<Path>> members = new LinkedHashMap<>();
    for (String argument : paths) {
      if (argument.equals(ArchiveArgument.STANDARD_STREAM)) {
        continue;
      }
      Path path = Host.path(Selection.nonEmpty(argument));
      Selection.attributes(base.resolve(path)); // a mistyped name fails before anything is opened
      Path dropped = Objects.requireNonNullElse(path.getRoot(), Path.of(""));
      Path stored = Path.of("");
      for (Path name : path) {
        stored = name.toString().equals(".") ? stored : stored.resolve(name);
        if (name.toString().equals("..")) {
          dropped = dropped.resolve(stored);
          stored = Path.of("");
        }
      }
      Path from = base.resolve(dropped);
      if (!members.containsKey(from) && !dropped.toString().isEmpty()) {
        warn(
            shell,
            "names are stored without the leading '"
                + Host.name(dropped).replaceFirst("/?$", "/")
                + "'");
      }
      members.computeIfAbsent(from, start -> new ArrayList<>()).add(stored);
    }
    return members;
  }

  private void addInput(Path file, Shell shell) throws IOException {
    if (Files.exists(file, NOFOLLOW_LINKS)) {
      if (transfer.overwrite == TreeOptions.Overwrite.KEEP) {
        return;
      } else if (transfer.overwrite == TreeOptions.Overwrite.FAIL) {
        throw new FileAlreadyExistsException(file.toString());
      }
      // Replaced as any other entry is, and not written through if it is a link.
      Files.delete(file);
    } else if (file.getParent() != null) {
      ArchiveArgument.makeDirectories(file.getParent());
    }
    InputStream in = shell.standardInput();
    byte[] buffer = new byte[1 << 16];
    try (OutputStream out = Files.newOutputStream(file)) {
      long total = 0;
      for (int count; (count = in.read(buffer)) >= 0; total += count) {
        shell.interruption.check();
        out.write(buffer, 0, count);
        shell.progress.update(0, total + count, -1);
      }
    }
    // Ctrl-C also ends the program that feeds us, and its end of file can outrun our own signal.
    LockSupport.parkNanos(SIGNAL_DELAY_NANOS);
  }
}
