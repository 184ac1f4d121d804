package io.github.tarfs;

import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.commit.ArchiveWriter;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.transfer.Excludes;
import io.github.tarfs.internal.transfer.Mount;
import io.github.tarfs.internal.transfer.Observer;
import io.github.tarfs.internal.transfer.Settings;
import io.github.tarfs.internal.transfer.Totals;
import io.github.tarfs.internal.transfer.Transfer;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Runs a {@link Transfer} for {@link TarFiles}, translating its options and its result. */
final class TreeCopy implements Observer {
  private final TreeOptions.@Nullable Filter filter;
  private final TreeOptions.@Nullable Progress progress;
  private final @Nullable BooleanSupplier cancelled;
  private final List<TreeResult.Skipped> skipped = new ArrayList<>();

  private final List<String> warnings = new ArrayList<>();
  private final @Nullable Excludes excludes;
  private final TreeOptions options;

  /** What stands before an entry's relative name in its path. */
  private String prefix = "/";

  /** What GNU tar would put there, by the member that the entry is in. */
  private UnaryOperator<String> asTyped = name -> name;

  /** The only paths to copy in this round, if there are several. */
  private @Nullable Set<Path> round;

  TreeCopy(TreeOptions options) {
    this.options = options;
    List<?> patterns = options.get(TreeOptions.Key.EXCLUDES, List.class);
    excludes =
        patterns == null ? null : new Excludes(patterns.stream().map(String.class::cast).toList());
    filter = options.get(TreeOptions.Key.FILTER, TreeOptions.Filter.class);
    progress = options.get(TreeOptions.Key.PROGRESS, TreeOptions.Progress.class);
    cancelled = options.get(TreeOptions.Key.CANCELLATION, BooleanSupplier.class);
  }

  TreeResult copy(Path from, Path to, boolean trusted) throws IOException {
    long limit =
        from.getFileSystem() instanceof TarFileSystem tar
            ? tar.maxExpandedBytes
            : ResolvedOptions.DEFAULT_MAX_EXPANDED_BYTES;
    Settings settings = settings(trusted, limit, strip());
    if (settings.stripStoredDot()
        && strip() > 0
        && from.getFileSystem() instanceof TarFileSystem tar
        && from.toAbsolutePath().normalize().getNameCount() == 0) {
      StoredDots paths = StoredDots.of(tar);
      if (!paths.dotted().isEmpty()) {
        Totals plain = runRound(paths.plain(), from, to, settings);
        Settings rest = settings(trusted, Math.max(0, limit - plain.bytes()), strip() - 1);
        return result(plain.plus(runRound(paths.dotted(), from, to, rest)));
      }
    }
    return result(run(from, to, mount(to), null, settings));
  }

  private Totals runRound(Set<Path> paths, Path from, Path to, Settings settings)
      throws IOException {
    round = paths;
    return paths.isEmpty() ? new Totals(0, 0, 0, 0, 0) : run(from, to, mount(to), null, settings);
  }

  private Totals run(
      Path from,
      Path to,
      @Nullable Mount toMount,
      @Nullable ArchiveWriter writer,
      Settings settings)
      throws IOException {
    if (excludes != null) {
      Path base = Files.isDirectory(from) ? from : from.resolveSibling("");
      String name = base.resolve("x").toString();
      prefix = name.substring(0, name.length() - 1);
      if (mount(from) == null) {
        asTyped = typedNames(base, settings.members());
      } else if (from.getFileSystem() instanceof TarFileSystem tar
          && from.toAbsolutePath().normalize().getNameCount() == 0) {
        List<TarEntry> members = tar.members();
        String dot = !members.isEmpty() && members.get(0).name().startsWith("./") ? "./" : "";
        asTyped = dot::concat;
      }
    }
    return Transfer.run(from, mount(from), to, toMount, writer, settings, this);
  }

  /**
   * Names as tar sees them, given "." or each member: after a root or "..", or with the member's
   * own "./".
   */
  private static UnaryOperator<String> typedNames(Path base, @Nullable List<Path> members) {
    String lead = base.getNameCount() == 0 ? "/" : "";
    for (Path above = base; above != null && above.endsWith(".."); above = above.getParent()) {
      lead += "../";
    }
    String start = lead;
    List<Path> dotted =
        members == null
            ? List.of(base.getFileSystem().getPath(""))
            : members.stream()
                .filter(member -> member.startsWith(".") || member.toString().isEmpty())
                .map(Path::normalize)
                .toList();
    Set<String> tops =
        dotted.stream().map(member -> member.getName(0).toString()).collect(Collectors.toSet());
    return name ->
        (start.isEmpty() && (tops.contains("") || tops.contains(name.split("/", 2)[0]))
                ? "./"
                : start)
            + name;
  }

  private TreeResult result(Totals totals) {
    return new TreeResult(totals, skipped, List.copyOf(new LinkedHashSet<>(warnings)));
  }

  private int strip() {
    return options.get(TreeOptions.Key.STRIP_COMPONENTS, Integer.class, 0);
  }

  /** Copies into a new archive, which is kept in {@code ownFiles}. */
  TreeResult pack(Path from, ArchiveWriter writer, List<Path> ownFiles) throws IOException {
    try (TarFileSystem names = TarFileSystems.inMemory()) {
      Mount mount = new Mount(names.reader, names.editor, ownFiles);
      return result(run(from, names.root(), mount, writer, settings(true, 0, strip())));
    }
  }

  /** Copies into the root of {@code scratch}, which is then written to {@code ownFiles}. */
  TreeResult packThrough(Path from, TarFileSystem scratch, List<Path> ownFiles) throws IOException {
    Mount mount = new Mount(scratch.reader, scratch.editor, ownFiles);
    return result(run(from, scratch.root(), mount, null, settings(true, 0, strip())));
  }

  /** Extracts from an archive that is kept in {@code ownFiles}, and may expand to {@code limit}. */
  TreeResult unpack(MemberPass pass, List<Path> ownFiles, FileTime time, long limit, Path to)
      throws IOException {
    try (TarFileSystem names = TarFileSystems.inMemory()) {
      if (excludes != null) {
        asTyped = name -> pass.isDotted() ? "./" + name : name;
      }
      Mount mount = new Mount(names.reader, names.editor, ownFiles);
      Totals totals =
          Transfer.unpack(
              pass,
              names.root(),
              mount,
              Times.storable(time, false),
              to,
              mount(to),
              settings(false, limit, strip()),
              this);
      warnings.addAll(0, pass.warnings());
      return result(totals);
    }
  }

  boolean stripsComponents() {
    return strip() > 0;
  }

  private static @Nullable Mount mount(Path path) {
    return path.getFileSystem() instanceof TarFileSystem tar
        ? new Mount(tar.reader, tar.editor, tar.origin.files())
        : null;
  }

  /** {@code limit} is that on the bytes of a copy that is not {@code trusted}. */
  private Settings settings(boolean trusted, long limit, int strip) {
    Boolean same = options.get(TreeOptions.Key.SAME_PERMISSIONS, Boolean.class);
    Settings.Permissions permissions =
        Boolean.FALSE.equals(same)
            ? Settings.Permissions.UMASK
            : same == null && !trusted
                ? Settings.Permissions.SAME_WITH_WARNING
                : Settings.Permissions.SAME;
    List<?> members = options.get(TreeOptions.Key.MEMBERS, List.class);
    TreeOptions.Overwrite overwrite =
        options.get(
            TreeOptions.Key.OVERWRITE, TreeOptions.Overwrite.class, TreeOptions.Overwrite.REPLACE);
    TreeOptions.LinkFallback fallback =
        options.get(
            TreeOptions.Key.LINK_FALLBACK,
            TreeOptions.LinkFallback.class,
            TreeOptions.LinkFallback.COPY);
    return new Settings(
        members == null ? null : members.stream().map(Path.class::cast).toList(),
        options.get(TreeOptions.Key.EXACT_MEMBERS, Boolean.class, false),
        strip,
        options.get(TreeOptions.Key.STRIP_STORED_DOT, Boolean.class, false),
        Settings.Overwrite.valueOf(overwrite.name()),
        Settings.LinkFallback.valueOf(fallback.name()),
        options.get(TreeOptions.Key.DEREFERENCE, Boolean.class, false),
        options.get(TreeOptions.Key.IGNORE_FAILED_READ, Boolean.class, false),
        permissions,
        options.get(TreeOptions.Key.OWNERS, Boolean.class, trusted),
        options.get(TreeOptions.Key.SETUID_BITS, Boolean.class, trusted),
        options.get(TreeOptions.Key.EXTENDED_ATTRIBUTES, Boolean.class, false),
        options.get(TreeOptions.Key.SPECIAL_FILES, Boolean.class, trusted),
        options.get(TreeOptions.Key.MAX_BYTES, Long.class, trusted ? Long.MAX_VALUE : limit));
  }

  @Override
  public boolean accepts(Path source, IOSupplier<BasicFileAttributes> look) throws IOException {
    if ((round != null && !round.contains(source.toAbsolutePath().normalize()))
        || isExcluded(source)) {
      return false;
    } else if (filter == null) {
      return true;
    }
    BasicFileAttributes attributes;
    try {
      attributes = look.get();
    } catch (NoSuchFileException e) {
      return true; // The copy finds it gone too, and reports that.
    }
    return filter.accept(source, attributes);
  }

  @Override
  public boolean hasFilter() {
    return filter != null;
  }

  @Override
  public boolean isCancelled() {
    return cancelled != null && cancelled.getAsBoolean();
  }

  @Override
  public void progress(Path source, long entries, long bytes, long totalBytes) {
    if (progress != null) {
      progress.update(source, entries, bytes, totalBytes);
    }
  }

  @Override
  public void skipped(Path source, SkipReason reason, String message) {
    skipped.add(new TreeResult.Skipped(source, TreeResult.Reason.valueOf(reason.name()), message));
  }

  private boolean isExcluded(Path source) {
    if (excludes == null) {
      return false;
    }
    String path = source.toString();
    String name =
        (path.startsWith(prefix) ? path.substring(prefix.length()) : path)
            .replace(source.getFileSystem().getSeparator(), "/");
    // Members that were added later may have a "./" that the first one lacks.
    return excludes.match(asTyped.apply(name))
        || (excludes.expectDot && source instanceof TarPath && excludes.match("./" + name));
  }

  @Override
  public void warning(String message) {
    warnings.add(message);
  }
}
