package io.github.tarfs;

import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.base.Keys;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * How {@link TarFiles} copies a tree. Options are immutable; each {@code with} method returns a
 * changed copy. One that is not set has the default of the method it is passed to. Filters,
 * mappers, listeners and cancellation checks run on the thread that called that method.
 */
public final class TreeOptions {
  private static final TreeOptions DEFAULTS = new TreeOptions(new EnumMap<>(Choice.class));

  /** Chooses the entries to copy. */
  @FunctionalInterface
  public interface Filter {
    /**
     * Judges one entry. A rejected directory is not entered.
     *
     * @param source the entry: {@code from}, resolved against the entry's name
     * @param attributes those of the entry itself, also if it is a symbolic link
     * @return whether to copy it
     * @throws IOException to end the copy
     */
    boolean accept(Path source, BasicFileAttributes attributes) throws IOException;
  }

  /** What to do where the target has an entry already. Two directories are always merged. */
  public enum Overwrite {
    /** Replaces it, unless it is a directory that is not empty, which fails the copy. */
    REPLACE,
    /** Leaves it, and reports the source as skipped. A directory keeps its attributes. */
    KEEP,
    /** Throws {@link java.nio.file.FileAlreadyExistsException}. */
    FAIL
  }

  /** What to do with a symbolic or hard link that the target cannot hold. */
  public enum LinkFallback {
    /**
     * Copies the file that the link names. A symbolic link that does not lead to a regular file
     * inside {@code from} is skipped.
     */
    COPY,
    /** Reports the link as skipped. */
    SKIP,
    /** Throws a {@link java.nio.file.FileSystemException}. */
    FAIL
  }

  /** Follows a copy. */
  @FunctionalInterface
  public interface Progress {
    /**
     * Called once for each entry that has been copied, with {@code entries} one higher than before,
     * and now and then in the course of a large file, with {@code entries} unchanged.
     *
     * @param source the entry
     * @param entries how many entries have been copied
     * @param bytes how much content has been dealt with, holes included
     * @param totalBytes what {@code bytes} will come to at most, if the source is an open archive.
     *     It is -1 for other sources, which are not walked twice, and for {@code unpack}, which
     *     knows of no member before it comes.
     */
    void update(Path source, long entries, long bytes, long totalBytes);
  }

  enum Choice {
    MEMBERS,
    EXACT_MEMBERS,
    FILTER,
    EXCLUDES,
    PREFIX,
    MAPPER,
    HARD_DEREFERENCE,
    TIMES,
    OWNERS_BY_NAME,
    SANITIZE,
    DEREFERENCE,
    IGNORE_FAILED_READ,
    SAME_PERMISSIONS,
    STRIP_COMPONENTS,
    STRIP_STORED_DOT,
    OVERWRITE,
    OWNERS,
    SETUID_BITS,
    EXTENDED_ATTRIBUTES,
    SPECIAL_FILES,
    LINK_FALLBACK,
    PROGRESS,
    CANCELLATION,
    MAX_BYTES
  }

  private final Map<Choice, Object> values;

  private TreeOptions(Map<Choice, Object> values) {
    this.values = values;
  }

  /** {@return the options with nothing set} */
  public static TreeOptions defaults() {
    return DEFAULTS;
  }

  private TreeOptions with(Choice key, Object value) {
    Map<Choice, Object> changed = new EnumMap<>(values);
    changed.put(key, Objects.requireNonNull(value));
    return new TreeOptions(changed);
  }

  <T> T get(Choice key, Class<T> type, T fallback) {
    return type.cast(values.getOrDefault(key, fallback));
  }

  <T> @Nullable T get(Choice key, Class<T> type) {
    return type.cast(values.get(key));
  }

  @SuppressWarnings("unchecked") // Only withMapper sets it.
  @Nullable UnaryOperator<TarEntry> mapper() {
    return (UnaryOperator<TarEntry>) values.get(Choice.MAPPER);
  }

  /**
   * Copies only these entries of {@code from} and what lies below them, each under its relative
   * name, as {@code tar -C from members...} does. Links on the way to a member are followed; the
   * member itself is not. Directories on the way are created where the target lacks them, and
   * otherwise left alone. The empty path or "." stands for all of {@code from}.
   *
   * @param members relative paths of the file system of {@code from}, which must exist
   * @return the changed options
   * @throws IllegalArgumentException if a member has a root, or has ".." among its names
   */
  public TreeOptions withMembers(Collection<? extends Path> members) {
    List<Path> copy = List.copyOf(members);
    for (Path member : copy) {
      boolean climbs = false;
      for (Path name : member) {
        climbs |= name.toString().equals("..");
      }
      if (climbs || member.getRoot() != null) {
        throw new IllegalArgumentException(
            "a member must be a relative path without \"..\": " + member);
      }
    }
    return with(Choice.MEMBERS, copy).with(Choice.EXACT_MEMBERS, false);
  }

  /**
   * Copies exactly these entries, in this order, and nothing below them; in place of {@link
   * #withMembers}. An archive gets no members for the directories above them.
   *
   * @param entries relative paths of the file system of {@code from}, which must exist
   * @return the changed options
   * @throws IllegalArgumentException if an entry has a root, or has ".." among its names
   */
  public TreeOptions withFilesFrom(List<? extends Path> entries) {
    return withMembers(entries).with(Choice.EXACT_MEMBERS, true);
  }

  /**
   * Leaves out what GNU tar's {@code --exclude} would: a pattern may match from any name of the
   * path below {@code from} on, and {@code *}, {@code ?} and {@code [a-z]} match slashes too.
   *
   * @param patterns such as {@code node_modules}, {@code build/tmp} or {@code *.o}
   * @return the changed options
   */
  public TreeOptions withExcludes(List<String> patterns) {
    return with(Choice.EXCLUDES, List.copyOf(patterns));
  }

  /**
   * Copies what each symbolic link of the source leads to, in place of the link. One that leads
   * nowhere, or back to a directory above it, is reported as skipped. Off by default, and refused
   * by {@code unpack}.
   *
   * @param follow whether to
   * @return the changed options
   */
  public TreeOptions withDereference(boolean follow) {
    return with(Choice.DEREFERENCE, follow);
  }

  /**
   * Reports an entry that cannot be read, or a chosen member that is missing, as skipped, and goes
   * on. Off by default. Damage to an archive always ends the copy.
   *
   * @param ignore whether to
   * @return the changed options
   */
  public TreeOptions withIgnoreFailedRead(boolean ignore) {
    return with(Choice.IGNORE_FAILED_READ, ignore);
  }

  /**
   * Keeps modes as they are, or else applies the umask of the process and drops the sticky bit. If
   * this is not set, modes are kept, and an extraction that leaves entries writable by everyone has
   * a {@linkplain TreeResult#warnings warning}.
   *
   * @param same whether to keep them
   * @return the changed options
   */
  public TreeOptions withSamePermissions(boolean same) {
    return with(Choice.SAME_PERMISSIONS, same);
  }

  /**
   * Copies only what a filter accepts. The rest is not reported as skipped.
   *
   * @param filter the filter
   * @return the changed options
   */
  public TreeOptions withFilter(Filter filter) {
    return with(Choice.FILTER, filter);
  }

  /**
   * Drops leading names from each entry's path below {@code from}, and leaves out the entries that
   * have no more.
   *
   * @param count how many names, 0 by default
   * @return the changed options
   * @throws IllegalArgumentException if {@code count} is negative
   */
  public TreeOptions withStripComponents(int count) {
    if (count < 0) {
      throw new IllegalArgumentException("stripComponents is negative: " + count);
    }
    return with(Choice.STRIP_COMPONENTS, count);
  }

  /**
   * Counts the {@code ./} that a member's stored name starts with among the names to strip, as tar
   * programs do, when the source is the root of an archive. Off by default.
   *
   * @param count whether to
   * @return the changed options
   */
  public TreeOptions withStripStoredDot(boolean count) {
    return with(Choice.STRIP_STORED_DOT, count);
  }

  /**
   * Puts names in front of each entry's, after stripping. These directories get no members in an
   * archive, unless it is reproducible or nothing goes into them. On a disk they are made if they
   * are missing, and no symbolic link is followed to them.
   *
   * @param prefix names between slashes, such as {@code app-1.0} or {@code usr/local}
   * @return the changed options
   * @throws IllegalArgumentException if it starts with a slash, or holds ".." or a NUL character
   */
  public TreeOptions withPrefix(String prefix) {
    List<String> names = new ArrayList<>(List.of(prefix.split("/", -1)));
    if (prefix.startsWith("/") || names.contains("..") || prefix.indexOf(0) >= 0) {
      throw new IllegalArgumentException(
          "a prefix must be a relative path without \"..\": " + Keys.printable(prefix));
    }
    names.removeAll(List.of("", "."));
    return with(Choice.PREFIX, List.copyOf(names));
  }

  /**
   * Shows each entry to a mapper before it is written. The mapper returns it, or a {@linkplain
   * TarEntry#toBuilder copy} with another mode, owner, time or pax records, or null to leave it out
   * with all below it. To change its name, type, size or link target ends the copy with an {@link
   * IllegalArgumentException}.
   *
   * <p>An entry has the name that it gets below the target, after stripping and the prefix; a
   * directory's ends with a slash. It has the pax records that {@link #withExtendedAttributes}
   * keeps. A further name of a file comes as a hard link, and has the attributes of the first
   * whatever is returned. {@code unpack} also shows members that a later one supersedes, and a
   * directory both when something first goes into it and when its member comes.
   *
   * <p>A missing target directory that is to get the source's attributes comes as {@code ./}. For
   * it, null only withholds those attributes.
   *
   * <p>The other options apply to the result: an extraction sets the mapper's owner only {@link
   * #withOwners}. An owner's id and name are separate fields. Change both, since tar programs go by
   * the name where they know it.
   *
   * @param mapper the mapper
   * @return the changed options
   */
  public TreeOptions withMapper(UnaryOperator<TarEntry> mapper) {
    return with(Choice.MAPPER, mapper);
  }

  /**
   * Makes each name of a file a file of its own, in place of a hard link. Off by default.
   *
   * @param separate whether to
   * @return the changed options
   */
  public TreeOptions withHardDereference(boolean separate) {
    return with(Choice.HARD_DEREFERENCE, separate);
  }

  /**
   * Keeps modification times, or else leaves them to the target, where they are those of the copy.
   * On by default.
   *
   * @param keep whether to
   * @return the changed options
   */
  public TreeOptions withTimes(boolean keep) {
    return with(Choice.TIMES, keep);
  }

  /**
   * Gives an entry the user and group of the stored names, where the target knows them, and only
   * otherwise the stored ids. Off by default. It makes {@link #withOwners} the default.
   *
   * @param byName whether to
   * @return the changed options
   */
  public TreeOptions withOwnersByName(boolean byName) {
    return with(Choice.OWNERS_BY_NAME, byName);
  }

  /**
   * Makes a tree safe to use, much as Python's {@code data} filter does. Off by default.
   *
   * <p>A symbolic link is skipped and reported if it is absolute or leads out of the target, also
   * through other links or only on its way. To tell that, links are made after all other entries,
   * and so {@code pack} stores them last, also in a reproducible archive. The owner may read and
   * write each entry and enter each directory, nobody else may write, others may run only what the
   * owner may, and the setuid, setgid and sticky bits are dropped.
   *
   * @param sanitize whether to
   * @return the changed options
   */
  public TreeOptions withSanitize(boolean sanitize) {
    return with(Choice.SANITIZE, sanitize);
  }

  /**
   * Sets what happens to entries that are in the way, by default {@link Overwrite#REPLACE}.
   *
   * @param policy the policy
   * @return the changed options
   */
  public TreeOptions withOverwrite(Overwrite policy) {
    return with(Choice.OVERWRITE, policy);
  }

  /**
   * Keeps owners and groups, as far as the user may set them. On by default for {@code copyTree},
   * off for {@code extract}.
   *
   * @param keep whether to
   * @return the changed options
   */
  public TreeOptions withOwners(boolean keep) {
    return with(Choice.OWNERS, keep);
  }

  /**
   * Keeps the setuid and setgid bits. On by default for {@code copyTree}, off for {@code extract}.
   *
   * @param keep whether to
   * @return the changed options
   */
  public TreeOptions withSetuidBits(boolean keep) {
    return with(Choice.SETUID_BITS, keep);
  }

  /**
   * Keeps extended attributes of the {@code user} namespace, and between two archives all other pax
   * records too. Those of other namespaces that an archive holds and the target does not get are
   * reported. Off by default.
   *
   * @param keep whether to
   * @return the changed options
   */
  public TreeOptions withExtendedAttributes(boolean keep) {
    return with(Choice.EXTENDED_ATTRIBUTES, keep);
  }

  /**
   * Copies FIFOs and devices; on the default file system, by running {@code mkfifo} and {@code
   * mknod}. On by default for {@code copyTree}, off for {@code extract}.
   *
   * @param copy whether to
   * @return the changed options
   */
  public TreeOptions withSpecialFiles(boolean copy) {
    return with(Choice.SPECIAL_FILES, copy);
  }

  /**
   * Sets what happens to links that the target cannot hold, by default {@link LinkFallback#COPY}.
   *
   * @param fallback the policy
   * @return the changed options
   */
  public TreeOptions withLinkFallback(LinkFallback fallback) {
    return with(Choice.LINK_FALLBACK, fallback);
  }

  /**
   * Reports progress.
   *
   * @param listener where to
   * @return the changed options
   */
  public TreeOptions withProgress(Progress listener) {
    return with(Choice.PROGRESS, listener);
  }

  /**
   * Ends the copy with an {@link java.io.InterruptedIOException} once a check says so, as
   * interrupting the thread also does. It is asked before each entry and within large files.
   *
   * @param cancelled the check
   * @return the changed options
   */
  public TreeOptions withCancellation(BooleanSupplier cancelled) {
    return with(Choice.CANCELLATION, cancelled);
  }

  /**
   * Fails the copy before it writes more content than this. Holes count, since not every target can
   * leave them out. By default {@code copyTree} has no limit, and {@code extract} has the
   * {@linkplain TarOptions#withMaxExpandedBytes archive's}.
   *
   * @param limit the bytes
   * @return the changed options
   * @throws IllegalArgumentException if {@code limit} is negative
   */
  public TreeOptions withMaxBytes(long limit) {
    if (limit < 0) {
      throw new IllegalArgumentException("maxBytes is negative: " + limit);
    }
    return with(Choice.MAX_BYTES, limit);
  }

  @Override
  @SuppressWarnings("exports") // JSpecify is needed to build tarfs, not to use it.
  public boolean equals(@Nullable Object other) {
    return other instanceof TreeOptions options && values.equals(options.values);
  }

  @Override
  public int hashCode() {
    return values.hashCode();
  }

  @Override
  public String toString() {
    return "TreeOptions" + values;
  }
}
