package io.github.tarfs.internal.location;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.LocalNames;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The drafts and old files that writers have put beside an archive, as one listing showed them.
 * docs/stored-formats.md has their names.
 */
record Siblings(Path file, List<String> suffixes) {
  static final String DRAFT = "new";
  static final String ASIDE = "old";
  static final String REVOKED = "-revoked";
  private static final String MARK = ".tarfs-";

  /** The file beside {@code file} that has this suffix. */
  static Path named(Path file, String suffix) {
    String name = String.valueOf(file.getFileName());
    boolean safe = name.length() <= 200 && name.indexOf(0x7f) < 0 && LocalNames.isAscii(name);
    return file.resolveSibling("." + (safe ? name : hash(name, suffix)) + MARK + suffix);
  }

  /** The suffixes of earlier versions go with their hash, which names such as éAa and éBB share. */
  private static String hash(String name, String suffix) {
    boolean earlier = suffix.equals(DRAFT) || suffix.matches("new" + REVOKED + "|old(-[0-9a-f]+)?");
    return earlier
        ? Integer.toHexString(name.hashCode())
        : UUID.nameUUIDFromBytes(Keys.of(name)).toString();
  }

  /** A name for a draft that no other writer will use. */
  static Path ownDraft(Path file) {
    return named(file, DRAFT + "-" + Long.toHexString(ThreadLocalRandom.current().nextLong()));
  }

  /** Lists the directory. One that is missing, or may not be listed, shows none. */
  static Siblings of(Path file) throws IOException {

    Path directory = file.toAbsolutePath().getParent();
    try {
      return new Siblings(
          file, directory == null ? List.of() : Sshd.on(directory, () -> list(directory, file)));
    } catch (NoSuchFileException | NotDirectoryException | AccessDeniedException e) {
      return new Siblings(file, List.of());
    }
  }

  private static List<String> list(Path directory, Path file) throws IOException {
    List<String> suffixes = new ArrayList<>();
    try (DirectoryStream<Path> children = Files.newDirectoryStream(directory)) {
      for (Path child : children) {
        String name = String.valueOf(child.getFileName());
        int mark = name.lastIndexOf(MARK);
        String suffix = mark < 0 ? "" : name.substring(mark + MARK.length());
        if (!suffix.isEmpty()
            && suffix.matches("(new|old)(-[0-9a-f]+)*(" + REVOKED + ")?")
            && name.equals(String.valueOf(named(file, suffix).getFileName()))) {
          suffixes.add(suffix);
        }
      }
    } catch (DirectoryIteratorException | UncheckedIOException e) {
      throw (IOException) e.getCause();
    }
    return suffixes;
  }

  Siblings without(Path own) {
    return new Siblings(file, suffixes.stream().filter(s -> !named(file, s).equals(own)).toList());
  }

  List<Path> startingWith(String start) {
    return suffixes.stream().filter(s -> s.startsWith(start)).map(s -> named(file, s)).toList();
  }

  /** Deletes as many of those that start so as it can. */
  void clear(String start) {
    for (Path sibling : startingWith(start)) {
      FileLocation.ifPermitted(() -> Files.delete(sibling));
    }
  }
}
