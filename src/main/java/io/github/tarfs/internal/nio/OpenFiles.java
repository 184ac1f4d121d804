package io.github.tarfs.internal.nio;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;

import io.github.tarfs.internal.volume.OpenFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.OpenOption;
import java.nio.file.attribute.FileAttribute;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Opens a file as a stream or a channel. */
public final class OpenFiles {
  private OpenFiles() {}

  public static InputStream inputStream(FileSystemCore core, OpenFile file) {
    return new TarInputStream(core, file);
  }

  public static InputStream inputStream(NioPath path, OpenOption... options) throws IOException {
    if (options.length == 0) {
      return new TarInputStream(path.core(), path.core().reader.open(path, true));
    }
    OpenMode mode = new OpenMode(Arrays.asList(options));
    if (mode.writes()) {
      throw new UnsupportedOperationException(
          "WRITE and APPEND are not allowed for an input stream");
    }
    return new TarInputStream(path.core(), mode.open(path));
  }

  public static OutputStream outputStream(NioPath path, OpenOption... options) throws IOException {
    OpenMode mode =
        new OpenMode(
                options.length == 0 ? List.of(CREATE, TRUNCATE_EXISTING) : Arrays.asList(options))
            .forOutput();
    return new TarOutputStream(mode.open(path), mode.appends());
  }

  public static SeekableByteChannel byteChannel(
      NioPath path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    OpenMode mode = new OpenMode(options);
    FileChannel channel =
        new TarFileChannel(path.core(), mode.openForChannel(path, attributes), mode, false);
    path.core().channels.add(channel);
    return channel;
  }

  public static FileChannel fileChannel(
      NioPath path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    OpenMode mode = new OpenMode(options);
    OpenFile file = mode.openForChannel(path, attributes);
    // Java 21 has the Arena overload of map as a preview, which Lucene uses.
    FileChannel channel =
        Runtime.version().feature() >= 21
            ? new ArenaChannel(path.core(), file, mode)
            : new TarFileChannel(path.core(), file, mode, true);
    path.core().channels.add(channel);
    return channel;
  }

  public static AsynchronousFileChannel asynchronousChannel(
      NioPath path,
      Set<? extends OpenOption> options,
      @Nullable Executor executor,
      FileAttribute<?>... attributes)
      throws IOException {
    return TarAsynchronousChannel.open(path, new OpenMode(options), executor, attributes);
  }
}
