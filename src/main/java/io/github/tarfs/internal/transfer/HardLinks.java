package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Where the copy has put the files that have further names. */
final class HardLinks {
  private record Copy(Path path, @Nullable Object key) {}

  private final @Nullable TreeSource view;
  private final Map<@Nullable Object, Copy> copies = new HashMap<>();

  /** {@code view} reads the target, unless that is a stream, in which no name comes twice. */
  HardLinks(@Nullable TreeSource view) {
    this.view = view;
  }

  void remember(Entry entry, Path copy) throws IOException {
    if (entry.linked()) {
      copies.put(entry.key(), new Copy(copy, view == null ? null : view.read(copy, false).key()));
    }
  }

  void forget(Entry entry) {
    copies.remove(entry.key());
  }

  /**
   * The copy of an earlier name of this file. Another entry may have come to the same name since,
   * and if that is a symbolic link, some systems would link to what it points at.
   */
  @Nullable Path earlier(Entry entry) throws IOException {
    Copy copy = entry.linked() ? copies.get(entry.key()) : null;
    if (copy == null || view == null) {
      return copy == null ? null : copy.path;
    }
    Entry now = view.read(copy.path, false);
    return now.type() == entry.type() && Objects.equals(now.key(), copy.key) ? copy.path : null;
  }
}
