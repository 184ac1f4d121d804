package io.github.tarfs.cli;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TarWriter;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.internal.base.InternalKeys;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.apache.commons.io.function.IOBiFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What {@code add} and {@code create} share: which files to pack, and how. */
abstract class PackingCommand extends EditingCommand {
  private static final long SIGNAL_DELAY_NANOS = 50_000_000;

  @Parameters(
      index = "1..*",
      paramLabel = "PATH",
      description = "What to pack; - is standard input.")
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

  @Option(names = "--dereference", order = 4, description = "Pack what symbolic links lead to.")
  boolean dereference;

  @Option(
      names = "--ignore-failed-read",
      order = 5,
      description = "Go on past files that cannot be read (status 5).")
  boolean ignoreFailedRead;

  @Mixin TreeFlags transfer = new TreeFlags();

  @Override
  TarOptions options(Shell shell) {
    TarOptions options =
        reproducible ? transfer.entries.fixing(super.options(shell)) : super.options(shell);
    return compression == null ? options : options.withCompression(compression);
  }

  /** Writes the archive. */
  abstract void write(List<Sources> sources, Shell shell) throws IOException;

  @Override
  final int run(Shell shell) throws IOException {
    Path base = directory != null ? directory : shell.path("");
    String list = transfer.list(paths, shell);
    List<String> listed =
        list == null ? null : transfer.names(list, name -> base.resolve(Host.path(name)));
    if (listed == null && paths.isEmpty()) {
      throw new IllegalArgumentException("name a PATH to pack, or give --files-from");
    } else if (paths.contains(ArchiveArgument.STANDARD_STREAM) != (inputName != null)) {
      throw new IllegalArgumentException("the PATH - and --name go together");
    }
    List<String> names = new ArrayList<>(listed != null ? listed : paths);
    if (inputName != null) {
      names.removeAll(List.of(ArchiveArgument.STANDARD_STREAM));
    }
    for (String name : ignoreFailedRead ? List.<String>of() : names) {
      // A mistyped name fails before anything is opened.
      Selection.attributes(base.resolve(Host.path(Selection.nonEmpty(name))));
    }
    write(Sources.of(base, names, listed != null, warning -> warn(shell, warning)), shell);
    return transfer.status();
  }

  boolean writesToOutput() {
    return address.equals(ArchiveArgument.STANDARD_STREAM);
  }

  private TreeOptions treeOptions(Sources sources, Shell shell, boolean outputIsTaken) {
    TreeOptions options =
        transfer
            .options(sources.from(), shell, outputIsTaken)
            .withDereference(dereference)
            .withIgnoreFailedRead(ignoreFailedRead);
    return transfer.filesFrom != null
        ? options.withFilesFrom(sources.members())
        : options.withMembers(sources.members());
  }

  final void packToOutput(List<Sources> sources, Shell shell) throws IOException {
    shell.requireRedirectedOutput();
    shell.interruption.guard(null);
    shell.progress.stage("Packing");
    TarOptions options = shell.toOutput(gathering(sources, options(shell)));
    try (TarWriter tar = TarFiles.newWriter(shell.out, options)) {
      pack(sources, tar, shell);
      tar.finish();
    }
  }

  /** The file has its name only once it is whole. */
  final void packToFile(List<Sources> sources, Path file, TarOptions options, Shell shell)
      throws IOException {
    shell.interruption.guard(null);
    try (TarWriter tar = TarFiles.newWriter(file, gathering(sources, options))) {
      pack(sources, tar, shell);
      shell.out.flush(); // output that cannot be written must fail the command first
      // A pipe has no moment at which it takes effect, and its reader may never read on.
      if (Files.isRegularFile(file) || !Files.exists(file)) {
        shell.interruption.beginCommit();
      }
      tar.finish();
    }
  }

  /** Sorting and stripping go across all sources, so those have to become one tree first. */
  private TarOptions gathering(List<Sources> sources, TarOptions options) {
    boolean several = sources.size() + (inputName == null ? 0 : 1) > 1;
    return ArchiveArgument.with(
        options, InternalKeys.GATHER, several && (reproducible || transfer.strip > 0));
  }

  private void pack(List<Sources> sources, TarWriter tar, Shell shell) throws IOException {
    for (Sources group : sources) {
      TreeOptions tree = treeOptions(group, shell, writesToOutput());
      transfer.report(tar.addTree(group.from(), tree), this, shell);
    }
    if (inputName != null) {
      copyInput(inputName, tar::addTree, shell);
    }
  }

  /** As a tree of one file, standard input goes by the same rules as any other. */
  private void copyInput(
      String name, IOBiFunction<Path, TreeOptions, TreeResult> copier, Shell shell)
      throws IOException {
    TarOptions writable = options(shell).withAccessMode(TarOptions.AccessMode.READ_WRITE);
    try (TarFileSystem input = TarFileSystems.open(InputStream.nullInputStream(), writable)) {
      try {
        Path file = addInput(input.getPath(""), name, shell).normalize();
        TreeOptions only =
            transfer
                .entries
                .addTo(TreeOptions.defaults())
                .withMembers(List.of(file))
                .withOverwrite(transfer.overwrite);
        transfer.report(copier.apply(input.getPath("/"), only), this, shell);
      } finally {
        input.rollback();
      }
    }
  }

  /** Adds to the archive that the argument names. */
  final void edit(List<Sources> sources, Shell shell) throws IOException {
    try (Edit edit =
        Edit.begin(this, shell, ArchiveArgument.Access.CREATE, ArchiveArgument.Wanted.CONTAINER)) {
      Path to = edit.operand.path();
      shell.progress.stage("Adding");
      ArchiveArgument.makeDirectories(to);
      for (Sources group : sources) {
        TreeOptions tree = treeOptions(group, shell, edit.operand.isStream());
        transfer.report(TarFiles.copyTree(group.from(), to, tree), this, shell);
      }
      if (inputName != null && transfer.entries.changesNewFiles()) {
        copyInput(inputName, (from, tree) -> TarFiles.copyTree(from, to, tree), shell);
      } else if (inputName != null) {
        addInput(to, inputName, shell);
      }
      edit.commit();
    }
  }

  /** Makes standard input a file of an archive, and returns that. */
  private Path addInput(Path directory, String name, Shell shell) throws IOException {
    Path file = directory.resolve(Selection.relative(Selection.nonEmpty(name)));
    if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
      if (transfer.overwrite == TreeOptions.Overwrite.KEEP) {
        return file;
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
    return file;
  }
}
