package io.github.tarfs;

import io.github.tarfs.TreeOptions.Key;
import io.github.tarfs.TreeOptions.LinkFallback;
import io.github.tarfs.TreeOptions.Overwrite;
import io.github.tarfs.internal.transfer.Mount;
import io.github.tarfs.internal.transfer.Settings;
import io.github.tarfs.internal.transfer.Transfer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Puts the arguments of {@link TarFiles} into the terms of {@link Transfer}. */
final class TreeCopy {
  private TreeCopy() {}

  static TreeResult copy(Path from, Path to, TreeOptions options, boolean trusted)
      throws IOException {
    long limit =
        from.getFileSystem() instanceof TarFileSystem tar
            ? tar.maxExpandedBytes
            : ResolvedOptions.DEFAULT_MAX_EXPANDED_BYTES;
    return new TreeResult(Transfer.copy(end(from), end(to), settings(options, trusted, limit)));
  }

  static Transfer.End end(Path path) {
    return path.getFileSystem() instanceof TarFileSystem tar
        ? end(path, tar, tar.origin.files())
        : new Transfer.End(path, null);
  }

  /** An end in {@code tar}, which stands for an archive that is kept in {@code ownFiles}. */
  static Transfer.End end(Path path, TarFileSystem tar, List<Path> ownFiles) {
    return new Transfer.End(path, new Mount(tar.reader, tar.editor, ownFiles));
  }

  /** {@code limit} is that on the bytes of a copy that is not {@code trusted}. */
  static Settings settings(TreeOptions options, boolean trusted, long limit) {
    Boolean same = options.get(Key.SAME_PERMISSIONS, Boolean.class);
    Settings.Permissions permissions =
        Boolean.FALSE.equals(same)
            ? Settings.Permissions.UMASK
            : same == null && !trusted
                ? Settings.Permissions.SAME_WITH_WARNING
                : Settings.Permissions.SAME;
    Enum<?> overwrite = options.get(Key.OVERWRITE, Overwrite.class, Overwrite.REPLACE);
    Enum<?> fallback = options.get(Key.LINK_FALLBACK, LinkFallback.class, LinkFallback.COPY);
    TreeOptions.Progress progress = options.get(Key.PROGRESS, TreeOptions.Progress.class);
    return new Settings(
        selection(options),
        Settings.Overwrite.valueOf(overwrite.name()),
        Settings.LinkFallback.valueOf(fallback.name()),
        options.get(Key.DEREFERENCE, Boolean.class, false),
        options.get(Key.IGNORE_FAILED_READ, Boolean.class, false),
        permissions,
        options.get(Key.OWNERS, Boolean.class, trusted),
        options.get(Key.SETUID_BITS, Boolean.class, trusted),
        options.get(Key.EXTENDED_ATTRIBUTES, Boolean.class, false),
        options.get(Key.SPECIAL_FILES, Boolean.class, trusted),
        options.get(Key.MAX_BYTES, Long.class, trusted ? Long.MAX_VALUE : limit),
        progress == null ? null : progress::update,
        options.get(Key.CANCELLATION, BooleanSupplier.class, () -> false));
  }

  private static Settings.Selection selection(TreeOptions options) {
    TreeOptions.Filter filter = options.get(Key.FILTER, TreeOptions.Filter.class);
    return new Settings.Selection(
        list(options, Key.MEMBERS, Path.class),
        options.get(Key.EXACT_MEMBERS, Boolean.class, false),
        list(options, Key.EXCLUDES, String.class),
        filter == null ? null : filter::accept,
        options.get(Key.STRIP_COMPONENTS, Integer.class, 0),
        options.get(Key.STRIP_STORED_DOT, Boolean.class, false));
  }

  private static <T> @Nullable List<T> list(TreeOptions options, Key key, Class<T> type) {
    List<?> values = options.get(key, List.class);
    return values == null ? null : values.stream().map(type::cast).toList();
  }
}
