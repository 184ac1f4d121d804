package io.github.tarfs.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    header = "Delete entries, with all their versions.",
    footer = {"  tarfs rm a.tar secret.key", "  tarfs rm -r a.tar.gz build '**/*.class'"})
final class RmCommand extends EditingCommand {
  @Parameters(index = "1..*", paramLabel = "PATH", description = "Entries to delete, or globs.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = {"-r", "-R", "--recursive"},
      order = 1,
      description = "Delete directories with all below them.")
  boolean recursive;

  @Option(
      names = {"-f", "--force"},
      order = 2,
      description = "Pass over what is missing.")
  boolean force;

  @Override
  int run(Shell shell) throws IOException {
    try (Edit edit =
        Edit.begin(
            this, shell, ArchiveArgument.Access.CHANGE, ArchiveArgument.Wanted.toResolve(paths))) {
      if (paths.isEmpty() && edit.operand.isRoot()) {
        throw new IllegalArgumentException("name the entries to delete");
      }
      shell.progress.stage("Deleting");
      // Real paths in reverse order: children go before their parents, and each entry only once.
      Set<Path> doomed = new TreeSet<>(Comparator.reverseOrder());
      for (Path entry : chosen(edit.operand.path())) {
        Path real =
            entry.getParent() == null
                ? entry.toAbsolutePath()
                : entry.getParent().toRealPath().resolve(entry.getFileName());
        collect(entry, real.normalize(), doomed);
      }
      for (Path entry : doomed) {
        shell.interruption.check();
        Files.delete(entry);
      }
      edit.commit();
    }
    return Status.DONE;
  }

  private List<Path> chosen(Path base) throws IOException {
    if (!force) {
      return Selection.of(base, paths);
    } else if (paths.isEmpty()) {
      return Selection.find(base.getFileSystem().getPath(""), base.toString());
    }
    List<Path> found = new ArrayList<>();
    for (String path : paths) {
      found.addAll(Selection.find(base, Selection.nonEmpty(path)));
    }
    return found;
  }

  private void collect(Path named, Path real, Set<Path> doomed) throws IOException {
    if (real.getNameCount() == 0) {
      throw new IllegalArgumentException("the root cannot be deleted; '*' names all that is in it");
    }
    if (doomed.add(real) && Files.isDirectory(real, NOFOLLOW_LINKS)) {
      if (!recursive) {
        throw new FileSystemException(named.toString(), null, "Is a directory; use -r");
      }
      Selection.walk(real, (entry, attributes) -> doomed.add(entry));
    }
  }
}
