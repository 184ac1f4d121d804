package io.github.tarfs.internal.commit;

import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.testing.Archives;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** What programs that take no lock do to an archive. */
final class OtherProgram {
  private final Path archive;

  OtherProgram(Path archive) {
    this.archive = archive;
  }

  byte[] read() throws IOException {
    try (FileChannel file = FileChannel.open(archive)) {
      byte[] bytes = new byte[(int) file.size()];
      ByteBuffer into = ByteBuffer.wrap(bytes);
      while (file.read(into, into.position()) > 0) {}
      return bytes;
    }
  }

  /** The marker that ends the file, if one does. */
  AppendMarker marker() throws IOException {
    byte[] bytes = read();
    return bytes.length < 512
        ? null
        : AppendMarker.decode(Arrays.copyOfRange(bytes, bytes.length - 512, bytes.length));
  }

  boolean isPublished(AppendMarker marker) throws IOException {
    return read()[(int) marker.start()] != 0;
  }

  /** As {@code tar -r} does. */
  void addMember(AppendMarker ours) throws IOException {
    write(ours.start(), ByteBuffer.wrap(Archives.tar(1, "theirs"), 0, 1024));
  }

  void addSignature() throws IOException {
    write(Files.size(archive), ByteBuffer.wrap(Archives.content("signature", 512)));
  }

  /** As a writer does that takes us for dead. */
  void replaceMarker(AppendMarker ours) throws IOException {
    write(
        ours.position(),
        new AppendMarker(ours.start(), ours.position(), ours.file(), ours.pid() + 1, 0).encode());
  }

  void cut(long size) throws IOException {
    try (FileChannel file = FileChannel.open(archive, WRITE)) {
      file.truncate(size);
    }
  }

  void restore(byte[] backup) throws IOException {
    cut(0);
    write(0, ByteBuffer.wrap(backup));
  }

  private void write(long position, ByteBuffer bytes) throws IOException {
    try (FileChannel file = FileChannel.open(archive, WRITE)) {
      file.write(bytes, position);
      file.force(true);
    }
  }
}
