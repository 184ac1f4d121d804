package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.bytes.ChannelStore;
import io.github.tarfs.internal.bytes.MemoryMapper;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.StoreStream;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.bytes.TemporaryFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.io.IOUtils;

/** Maps bytes by way of a temporary file, whose space is given back along with the mapping. */
public final class MappedCopy {
  private MappedCopy() {}

  public static <T> T map(
      Source bytes, long position, MemoryMapper.Request<T> request, TempSpace space)
      throws IOException {
    Path directory = localDirectory(space);
    try (FileChannel file = create(directory)) {
      try (OutputStream out =
          new StoreStream(new TemporaryFile(directory, ChannelStore.of(file)))) {
        InputStream in = new SourceStream(new Slice(bytes, position, request.size()), 0);
        IOUtils.copyLarge(in, out, new byte[(int) Math.min(request.size() + 1, 1 << 18)]);
      }
      return request.applyTo(file, 0);
    } catch (ClosedByInterruptException e) {
      throw withCause(new InterruptedIOException("the thread is interrupted"), e);
    }
  }

  /** Only a local file can be mapped. Temporary space shows where it is by the stores it makes. */
  private static Path localDirectory(TempSpace space) throws IOException {
    try (Store sample = space.newStore()) {
      return sample instanceof TemporaryFile file && StorageKind.of(file.directory).isLocal()
          ? file.directory
          : Path.of(System.getProperty("java.io.tmpdir"));
    }
  }

  private static FileChannel create(Path directory) throws IOException {
    try {
      return FileChannel.open(
          Files.createTempFile(directory, "tarfs", ".tmp"), READ, WRITE, DELETE_ON_CLOSE);
    } catch (IOException e) {
      throw TemporaryFile.failure(directory, "create", e);
    }
  }
}
