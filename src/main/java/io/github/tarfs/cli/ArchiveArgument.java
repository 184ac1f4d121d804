package io.github.tarfs.cli;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.InternalKeys;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * What an ARCHIVE argument names: a path in the innermost of a chain of open archives. Closing a
 * operand never commits.
 */
final class ArchiveArgument implements Closeable {
  static final String STANDARD_STREAM = "-";

  private static final String DIVIDER = "!/";

  /** No argument can hold this character. */
  private static final String SHIELD = "\0";

  enum Access {
    READ,
    CHANGE,
    /** As {@link #CHANGE}, and missing archives are created. */
    CREATE
  }

  enum Wanted {
    /** Any path. */
    ENTRY,
    /** Something to look into, so a file there is opened as an archive. */
    CONTAINER,
    /** An archive as a whole. */
    ARCHIVE;

    static Wanted toResolve(List<String> operands) {
      return operands.isEmpty() ? ENTRY : CONTAINER;
    }
  }

  private final Subcommand command;
  private final Shell shell;
  private final Access access;

  /** Outermost first. The shutdown hook looks at this list too. */
  private final List<TarFileSystem> archives = new CopyOnWriteArrayList<>();

  private final Set<String> shown = new HashSet<>();
  private String inner = "";
  private boolean stream;
  private boolean isNew;

  ArchiveArgument(Subcommand command, Shell shell, Access access) {
    this.command = command;
    this.shell = shell;
    this.access = access;
  }

  /** Keeps the parser from taking {@code -!/path} for an option. */
  static String shieldStandardInput(String argument) {
    return argument.startsWith(STANDARD_STREAM + DIVIDER) ? SHIELD + argument : argument;
  }

  /** The file that an argument names, if it names a whole archive in one. */
  static @Nullable Path fileOf(String address, Shell shell) {
    if (address.isEmpty()
        || address.equals(STANDARD_STREAM)
        || address.startsWith(SHIELD)
        || UrlArgument.isUrl(address)) {
      return null;
    }
    return divider(address, shell::path) < 0 ? shell.path(address) : null;
  }

  /** Opens the chain of archives, and closes it again if that fails. */
  ArchiveArgument open(Wanted wanted) throws IOException {
    try {
      openChain(wanted);
      return this;
    } catch (Throwable e) {
      Closer.closeAfter(e, this);
      throw e;
    }
  }

  private void openChain(Wanted wanted) throws IOException {
    shell.progress.stage("Reading");
    String rest = command.address.replace(SHIELD, "");
    if (rest.isEmpty()) {
      throw new IllegalArgumentException("the archive's name is empty");
    }
    int divider = UrlArgument.isUrl(rest) ? rest.indexOf(DIVIDER) : divider(rest, this::locate);
    if (command.readsImage()) {
      openImage(divider < 0 ? rest : rest.substring(0, divider));
    } else if (divider < 0 || !enteredZip(rest, divider)) {
      openOutermost(divider < 0 ? rest : rest.substring(0, divider));
    }
    while (divider >= 0) {
      rest = rest.substring(divider + DIVIDER.length());
      divider = divider(rest, this::locate);
      if (divider < 0) {
        inner = rest;
      } else if (!enteredZip(rest, divider)) {
        openNested(rest.substring(0, divider));
      }
    }
    if (wanted != Wanted.ENTRY && !inner.isEmpty() && Files.isRegularFile(path())) {
      openNested(inner);
      inner = "";
    }
    if (wanted == Wanted.ARCHIVE && !isRoot()) {
      Files.readAttributes(path(), BasicFileAttributes.class);
      throw new IllegalArgumentException(inner + " is not an archive");
    }
  }

  /** Where the next archive's name ends. A directory called {@code a!} does not end one. */
  private static int divider(String text, Function<String, Path> locate) {
    for (int at = text.indexOf(DIVIDER, 1); at >= 0; at = text.indexOf(DIVIDER, at + 1)) {
      if (Files.isRegularFile(locate.apply(text.substring(0, at)))
          || !Files.isDirectory(locate.apply(text.substring(0, at + 1)))) {
        return at;
      }
    }
    return -1;
  }

  private boolean enteredZip(String text, int divider) throws IOException {
    String name = text.substring(0, divider);
    if ((archives.isEmpty() && (name.equals(STANDARD_STREAM) || UrlArgument.isUrl(name)))
        || !"zip".equals(Signature.of(locate(name)))) {
      return false;
    } else if (access != Access.READ) {
      throw new FileSystemException(name, null, "this is a zip, which tarfs only reads");
    }
    String wanted = text.substring(divider + DIVIDER.length()).split(DIVIDER, 2)[0];
    entered(ZipArgument.open(locate(name), Selection.relative(wanted), options()));
    return true;
  }

  private Path locate(String name) {
    return archives.isEmpty() ? shell.path(name) : archive().getPath(name);
  }

  private TarOptions options() {
    return command
        .options(shell)
        .withAccessMode(
            access == Access.READ
                ? TarOptions.AccessMode.READ_ONLY
                : TarOptions.AccessMode.READ_WRITE)
        .withCreate(access == Access.CREATE);
  }

  private void openImage(String name) throws IOException {
    boolean unpacked =
        !name.equals(STANDARD_STREAM)
            && !UrlArgument.isUrl(name)
            && Files.isDirectory(shell.path(name));
    if (!unpacked) {
      openOutermost(name);
    }
    entered(
        TarFileSystems.openImage(unpacked ? shell.path(name) : archive().getPath("/"), options()));
  }

  private void openOutermost(String name) throws IOException {
    if (name.equals(STANDARD_STREAM)) {
      stream = true;
      if (access != Access.READ) {
        shell.requireRedirectedOutput();
      }
      InputStream in =
          access == Access.CREATE ? InputStream.nullInputStream() : shell.standardInput();
      entered(
          TarFileSystems.open(in, access == Access.READ ? options() : shell.toOutput(options())));
      return;
    }
    if (UrlArgument.isUrl(name)) {
      entered(TarFileSystems.open(UrlArgument.parse(name), indexed(null)));
      return;
    }
    Path file = shell.path(name);
    boolean exists = Files.exists(file);
    if (access == Access.READ && exists && !Files.isRegularFile(file) && !Files.isDirectory(file)) {
      try (InputStream pipe = Files.newInputStream(file)) {
        entered(TarFileSystems.open(pipe, options()));
      }
      return;
    }
    isNew = access == Access.CREATE && !exists;
    command.opening(file, shell);
    entered(TarFileSystems.open(file, isNew ? newOnly(indexed(file)) : indexed(file)));
  }

  private TarOptions indexed(@Nullable Path file) {
    return with(options(), "index", command.indexOf(shell, file));
  }

  /** Options with which an archive is never replaced, and is not there before its commit. */
  static TarOptions newOnly(TarOptions options) {
    return with(options, InternalKeys.NEW_ONLY, true);
  }

  /** Sets an option by its key; null is its default. */
  static TarOptions with(TarOptions options, String key, @Nullable Object value) {
    Map<String, @Nullable Object> values = new HashMap<>(options.toMap());
    values.put(key, value);
    return TarOptions.from(values);
  }

  private void openNested(String name) throws IOException {
    Path file = archive().getPath(name);
    if (access == Access.CREATE && file.getParent() != null) {
      makeDirectories(file.getParent());
    }
    entered(TarFileSystems.open(file, options()));
  }

  /** Has a directory of an archive exist, implied if it is new. A link to one will do. */
  static void makeDirectories(Path directory) throws IOException {
    if (!Files.isDirectory(directory)) {
      Files.createDirectories(directory, InternalKeys.IMPLIED);
    }
  }

  private void entered(TarFileSystem archive) {
    archives.add(archive);
    showWarnings(archive);
  }

  private void showWarnings(TarFileSystem archive) {
    for (String warning : archive.warnings()) {
      String line = archive + ": warning: " + warning;
      if (shown.add(line)) {
        command.warn(shell, line);
      }
    }
  }

  /** The innermost archive. */
  TarFileSystem archive() {
    return archives.get(archives.size() - 1);
  }

  /** The open archives, outermost first. */
  List<TarFileSystem> archives() {
    return archives;
  }

  /** The path in the innermost archive, relative to its root so that errors name it as typed. */
  Path path() {
    return archive().getPath(Selection.relative(inner));
  }

  boolean isRoot() {
    return path().toAbsolutePath().normalize().getNameCount() == 0;
  }

  /** Whether the outermost archive came from standard input, or goes to standard output. */
  boolean isStream() {
    return stream;
  }

  /** Whether the outermost archive gets its file only by a commit. */
  boolean isNew() {
    return isNew;
  }

  /** Drops all uncommitted changes, which closing a file system would commit, and closes. */
  @Override
  public void close() throws IOException {
    for (int level = archives.size() - 1; level >= 0; level--) {
      TarFileSystem archive = archives.get(level);
      if (archive.isOpen()) {
        if (access == Access.READ) {
          showWarnings(archive); // a scan that came after the open may have added some
        }
        // It drops the changes even when it fails.
        IOUtils.closeQuietly(archive::rollback);
        if (level > 0) {
          IOUtils.closeQuietly(archive);
        } else {
          archive.close();
        }
      }
    }
  }
}
