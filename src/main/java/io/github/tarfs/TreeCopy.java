package io.github.tarfs;

import io.github.tarfs.TreeOptions.Choice;
import io.github.tarfs.TreeOptions.LinkFallback;
import io.github.tarfs.TreeOptions.Overwrite;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.Mount;
import io.github.tarfs.internal.transfer.Settings;
import io.github.tarfs.internal.transfer.Transfer;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Puts the arguments of {@link TarFiles} into the terms of {@link Transfer}. */
final class TreeCopy {
  private TreeCopy() {}

  static TreeResult copy(Path from, Path to, TreeOptions options, boolean trusted)
      throws IOException {
    long limit =
        from.getFileSystem() instanceof TarFileSystem tar
            ? tar.maxExpandedBytes
            : TarOptions.defaults().maxExpandedBytes();
    return new TreeResult(Transfer.copy(end(from), end(to), settings(options, trusted, limit)));
  }

  static Transfer.End end(Path path) {
    return path.getFileSystem() instanceof TarFileSystem tar
        ? end(path, tar, tar.origin.files())
        : new Transfer.End(path, null);
  }

  /** An end in {@code tar}, which stands for an archive that is kept in {@code ownFiles}. */
  static Transfer.End end(Path path, TarFileSystem tar, List<Path> ownFiles) {
    return new Transfer.End(path, new Mount(tar.reader, tar.core.editor(), ownFiles));
  }

  /** {@code limit} is that on the bytes of a copy that is not {@code trusted}. */
  static Settings settings(TreeOptions options, boolean trusted, long limit) {
    Boolean same = options.get(Choice.SAME_PERMISSIONS, Boolean.class);
    Settings.Permissions permissions =
        Boolean.FALSE.equals(same)
            ? Settings.Permissions.UMASK
            : same == null && !trusted
                ? Settings.Permissions.SAME_WITH_WARNING
                : Settings.Permissions.SAME;
    Enum<?> overwrite = options.get(Choice.OVERWRITE, Overwrite.class, Overwrite.REPLACE);
    Enum<?> fallback = options.get(Choice.LINK_FALLBACK, LinkFallback.class, LinkFallback.COPY);
    TreeOptions.Progress progress = options.get(Choice.PROGRESS, TreeOptions.Progress.class);
    UnaryOperator<TarEntry> mapper = options.mapper();
    boolean byName = options.get(Choice.OWNERS_BY_NAME, Boolean.class, false);
    return new Settings(
        !trusted,
        selection(options),
        Objects.requireNonNullElse(list(options, Choice.PREFIX, String.class), List.of()),
        mapper == null ? null : (name, metadata, size) -> map(mapper, name, metadata, size),
        Settings.Overwrite.valueOf(overwrite.name()),
        Settings.LinkFallback.valueOf(fallback.name()),
        options.get(Choice.DEREFERENCE, Boolean.class, false),
        options.get(Choice.HARD_DEREFERENCE, Boolean.class, false),
        options.get(Choice.SANITIZE, Boolean.class, false),
        options.get(Choice.TIMES, Boolean.class, true),
        options.get(Choice.IGNORE_FAILED_READ, Boolean.class, false),
        permissions,
        options.get(Choice.OWNERS, Boolean.class, trusted || byName),
        byName,
        options.get(Choice.SETUID_BITS, Boolean.class, trusted),
        options.get(Choice.EXTENDED_ATTRIBUTES, Boolean.class, false),
        options.get(Choice.SPECIAL_FILES, Boolean.class, trusted),
        options.get(Choice.MAX_BYTES, Long.class, trusted ? Long.MAX_VALUE : limit),
        progress == null ? null : progress::update,
        options.get(Choice.CANCELLATION, BooleanSupplier.class, () -> false));
  }

  private static @Nullable Metadata map(
      UnaryOperator<TarEntry> mapper, String name, Metadata metadata, long size)
      throws IOException {
    TarEntry shown = Entries.of(name, metadata, size);
    TarEntry mapped = mapper.apply(shown);
    if (mapped == null || mapped.equals(shown)) {
      return mapped == null ? null : metadata;
    }
    requireKept(shown, mapped, "name", entry -> ObjectPaths.withoutSlash(entry.name()));
    requireKept(shown, mapped, "type", TarEntry::type);
    requireKept(shown, mapped, "size", TarEntry::size);
    requireKept(shown, mapped, "linkName", TarEntry::linkName);
    return Entries.metadata(mapped, metadata);
  }

  private static void requireKept(
      TarEntry shown, TarEntry mapped, String field, Function<TarEntry, Object> value) {
    if (!value.apply(shown).equals(value.apply(mapped))) {
      throw new IllegalArgumentException(
          Errors.shown(shown.name()) + ": a mapper cannot change the " + field);
    }
  }

  private static Settings.Selection selection(TreeOptions options) {
    TreeOptions.Filter filter = options.get(Choice.FILTER, TreeOptions.Filter.class);
    return new Settings.Selection(
        list(options, Choice.MEMBERS, Path.class),
        options.get(Choice.EXACT_MEMBERS, Boolean.class, false),
        list(options, Choice.EXCLUDES, String.class),
        filter == null ? null : filter::accept,
        options.get(Choice.STRIP_COMPONENTS, Integer.class, 0),
        options.get(Choice.STRIP_STORED_DOT, Boolean.class, false));
  }

  private static <T> @Nullable List<T> list(TreeOptions options, Choice key, Class<T> type) {
    List<?> values = options.get(key, List.class);
    return values == null ? null : values.stream().map(type::cast).toList();
  }
}
