package io.github.tarfs;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.internal.transfer.Mount;
import io.github.tarfs.internal.transfer.Observer;
import io.github.tarfs.internal.transfer.Settings;
import io.github.tarfs.internal.transfer.SkipReason;
import io.github.tarfs.internal.transfer.Totals;
import io.github.tarfs.internal.transfer.Transfer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Runs a {@link Transfer} for {@link TarFiles}, translating its options and its result. */
final class TreeCopy implements Observer {
  private final TreeOptions.@Nullable Filter filter;
  private final TreeOptions.@Nullable Progress progress;
  private final @Nullable BooleanSupplier cancelled;
  private final List<TreeResult.Skipped> skipped = new ArrayList<>();

  private TreeCopy(TreeOptions options) {
    filter = options.get(TreeOptions.Key.FILTER, TreeOptions.Filter.class);
    progress = options.get(TreeOptions.Key.PROGRESS, TreeOptions.Progress.class);
    cancelled = options.get(TreeOptions.Key.CANCELLATION, BooleanSupplier.class);
  }

  static TreeResult run(Path from, Path to, TreeOptions options, boolean trusted)
      throws IOException {
    TreeCopy copy = new TreeCopy(options);
    Totals totals =
        Transfer.run(from, mount(from), to, mount(to), settings(from, options, trusted), copy);
    return new TreeResult(
        totals.files(),
        totals.directories(),
        totals.links(),
        totals.specialFiles(),
        totals.bytes(),
        copy.skipped);
  }

  private static @Nullable Mount mount(Path path) {
    return path.getFileSystem() instanceof TarFileSystem tar
        ? new Mount(tar.reader, tar.editor, tar.origin.files())
        : null;
  }

  private static Settings settings(Path from, TreeOptions options, boolean trusted) {
    List<?> members = options.get(TreeOptions.Key.MEMBERS, List.class);
    long limit =
        from.getFileSystem() instanceof TarFileSystem tar
            ? tar.maxExpandedBytes
            : ResolvedOptions.DEFAULT_MAX_EXPANDED_BYTES;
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
        options.get(TreeOptions.Key.STRIP_COMPONENTS, Integer.class, 0),
        Settings.Overwrite.valueOf(overwrite.name()),
        Settings.LinkFallback.valueOf(fallback.name()),
        options.get(TreeOptions.Key.OWNERS, Boolean.class, trusted),
        options.get(TreeOptions.Key.SETUID_BITS, Boolean.class, trusted),
        options.get(TreeOptions.Key.EXTENDED_ATTRIBUTES, Boolean.class, false),
        options.get(TreeOptions.Key.SPECIAL_FILES, Boolean.class, trusted),
        options.get(TreeOptions.Key.MAX_BYTES, Long.class, trusted ? Long.MAX_VALUE : limit));
  }

  @Override
  public boolean accepts(Path source) throws IOException {
    if (filter == null) {
      return true;
    }
    BasicFileAttributes attributes;
    try {
      attributes = Files.readAttributes(source, BasicFileAttributes.class, NOFOLLOW_LINKS);
    } catch (NoSuchFileException e) {
      return true; // The copy finds it gone too, and reports that.
    }
    return filter.accept(source, attributes);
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
}
