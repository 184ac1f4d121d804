package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Turns a failure to read an entry of a source into a reason to skip that entry. */
record TolerantSource(TreeSource source) implements TreeSource {
  private static <T> T attempt(IOSupplier<T> read) throws IOException {
    try {
      return read.get();
    } catch (SkippedEntryException
        | NoSuchFileException
        | TarFormatException
        | InterruptedIOException
        | ClosedChannelException e) {
      throw e;
    } catch (AccessDeniedException e) {
      throw new SkippedEntryException(
          SkipReason.UNREADABLE, "it cannot be read (Permission denied)");
    } catch (IOException e) {
      throw new SkippedEntryException(SkipReason.UNREADABLE, "it cannot be read", e);
    }
  }

  @Override
  public Entry read(Path path, boolean follow) throws IOException {
    return attempt(() -> source.read(path, follow));
  }

  @Override
  public List<Path> children(Path directory) throws IOException {
    return attempt(() -> source.children(directory));
  }

  @Override
  public Metadata describe(Entry entry, boolean extendedAttributes) throws IOException {
    return attempt(() -> source.describe(entry, extendedAttributes));
  }

  @Override
  public Metadata impliedDirectory() throws IOException {
    return source.impliedDirectory();
  }

  @Override
  public String name(Path path) {
    return source.name(path);
  }

  @Override
  public BasicFileAttributes attributes(Entry entry) throws IOException {
    return source.attributes(entry);
  }

  @Override
  public Content open(Entry file) throws IOException {
    Content content = attempt(() -> source.open(file));
    return new Content() {
      @Override
      public void fill(long position, ByteBuffer into) throws IOException {
        attempt(
            () -> {
              content.fill(position, into);
              return into;
            });
      }

      @Override
      public Entry opened(Entry seen) throws IOException {
        return content.opened(seen);
      }

      @Override
      public boolean hasChanged(Entry opened) throws IOException {
        return content.hasChanged(opened);
      }

      @Override
      public @Nullable SparseMap data() throws IOException {
        return content.data();
      }

      @Override
      public boolean hasHoles(long size) throws IOException {
        return attempt(() -> content.hasHoles(size));
      }

      @Override
      public void close() throws IOException {
        content.close();
      }
    };
  }
}
