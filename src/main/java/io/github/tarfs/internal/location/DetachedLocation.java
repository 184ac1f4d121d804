package io.github.tarfs.internal.location;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** An archive that only its file system knows: in memory, or in temporary space. */
public final class DetachedLocation implements ArchiveLocation {
  private final Source initial;
  private final TempSpace space;
  private final boolean writable;

  /** The current bytes, if they are ours to change. */
  private @Nullable Store store;

  /** Takes over {@code bytes}. They are changed in place only if they are a {@link Store}. */
  public DetachedLocation(Source bytes, TempSpace space, boolean writable) {
    this.initial = bytes;
    this.space = space;
    this.writable = writable;
    this.store = bytes instanceof Store own ? own : null;
  }

  @Override
  public Source open() {
    return initial;
  }

  @Override
  public boolean isWritable() {
    return writable;
  }

  @Override
  public boolean hasCheapReads() {
    return true;
  }

  @Override
  public Lease lease() {
    return new Lease() {
      @Override
      public @Nullable Store inPlace() {
        return store;
      }

      @Override
      public Replacement replace(boolean keepOld) throws IOException {
        return new SpooledDraft(
            space,
            (draft, durable) -> {
              store = draft;
              return draft;
            });
      }
    };
  }
}
