package io.github.tarfs.internal.location;

import java.io.IOException;
import java.net.URI;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.spi.FileSystemProvider;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutorService;

/** A Unix disk with its links and modes. It can be a JVM's default provider. */
public final class UnixDisk extends Relay {
  public UnixDisk(FileSystemProvider unix) {
    super(unix.getFileSystem(URI.create("file:///")));
  }

  @Override
  public AsynchronousFileChannel newAsynchronousFileChannel(
      Path path,
      Set<? extends OpenOption> options,
      ExecutorService executor,
      FileAttribute<?>... attributes)
      throws IOException {
    return new WindowsDisk.Overlapped(newFileChannel(path, options, attributes));
  }

  @Override
  public void createSymbolicLink(Path link, Path target, FileAttribute<?>... attributes)
      throws IOException {
    change("symlink", () -> Files.createSymbolicLink(real(link), real(target), attributes));
  }

  @Override
  public void createLink(Path link, Path existing) throws IOException {
    change("link", () -> Files.createLink(real(link), real(existing)));
  }

  @Override
  public Path readSymbolicLink(Path link) throws IOException {
    step("readlink");
    return path(Files.readSymbolicLink(real(link)).toString());
  }

  @Override
  public Map<String, Object> readAttributes(Path path, String names, LinkOption... options)
      throws IOException {
    step("stat");
    return Files.readAttributes(real(path), names, options);
  }

  @Override
  public void setAttribute(Path path, String name, Object value, LinkOption... options)
      throws IOException {
    change(name, () -> Files.setAttribute(real(path), name, value, options));
  }
}
