package io.github.tarfs.internal.nio;

import static io.github.tarfs.internal.nio.Difference.INTERRUPT_LEAVES_A_CHANNEL_OPEN;
import static io.github.tarfs.internal.nio.Difference.JIMFS_CHANNELS;
import static io.github.tarfs.internal.nio.Difference.JIMFS_LOCKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.OverlappingFileLockException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

/** Seekable and file channels. */
class ChannelContractTest extends Contract {
  private FileChannel channel;

  @BeforeEach
  void open() throws IOException {
    channel = isReadOnly() ? FileChannel.open(file, READ) : FileChannel.open(file, READ, WRITE);
  }

  @AfterEach
  void close() throws IOException {
    if (channel != null) {
      channel.close();
    }
  }

  @Test
  void readsAndWritesShareOnePosition() throws IOException {
    ByteBuffer read = ByteBuffer.allocateDirect(3);
    assertEquals(3, channel.read(read));
    assertEquals(2, channel.write(bytes("ab").asReadOnlyBuffer()));
    assertEquals(5, channel.position());
    assertEquals("012", text(read));
    assertHolds("012ab56789", file);
    assertEquals(0, channel.read(read));
    assertEquals(1, channel.position(9).read(read.clear()));
    assertEquals(-1, channel.read(read));
    assertEquals(-1, channel.position(50).read(read));
    assertEquals(0, channel.write(bytes("")));
    assertEquals(50, channel.position());
    unless(JIMFS_CHANNELS);
    assertEquals(10, channel.size());
    assertEquals(0, channel.read(ByteBuffer.allocate(0)));
  }

  @Test
  void positionalCallsLeaveThePosition() throws IOException {
    ByteBuffer read = ByteBuffer.allocate(20);
    ByteBuffer written = bytes("xabcy").position(1).limit(4);
    assertEquals(3, channel.position(1).write(written, 8));
    assertEquals(4, written.position());
    assertEquals(5, channel.read(read, 6));
    assertEquals("67abc", text(read));
    assertEquals(-1, channel.read(read, 11));
    assertEquals(1, channel.position());
  }

  @Test
  void scatterAndGather() throws IOException {
    ByteBuffer[] out = {bytes("no"), bytes("ab"), bytes(""), bytes("c"), bytes("no")};
    assertEquals(3, channel.write(out, 1, 3));
    ByteBuffer[] in = {ByteBuffer.allocate(4), ByteBuffer.allocate(0), ByteBuffer.allocate(9)};
    assertEquals(10, channel.position(0).read(in));
    assertEquals("abc3", text(in[0]));
    assertEquals("456789", text(in[2]));
    assertEquals(-1, channel.read(in));
    assertThrows(IndexOutOfBoundsException.class, () -> channel.read(in, 2, 2));
    assertThrows(IndexOutOfBoundsException.class, () -> channel.write(out, -1, 1));
  }

  @Test
  void truncateOnlyShrinks() throws IOException {
    assertSame(channel, channel.position(8).truncate(20));
    assertEquals(List.of(10L, 8L), List.of(channel.size(), channel.position()));
    channel.truncate(4);
    assertEquals(List.of(4L, 4L), List.of(channel.size(), channel.position()));
    assertEquals(6, channel.position(9).truncate(6).position());
    channel.write(bytes("x"));
    assertHolds("0123\0\0x", file);
  }

  @Test
  void aGapReadsAsZeros() throws IOException {
    channel.write(bytes("end"), 5_000_000);
    byte[] expected = new byte[5_000_003];
    ByteBuffer.wrap(expected).put(bytes(DIGITS)).position(5_000_000).put(bytes("end"));
    assertArrayEquals(expected, Files.readAllBytes(file));
  }

  @Test
  void transfersWithinAndAcrossProviders() throws IOException {
    for (Path path : List.of(missing, work.resolve("outside"))) {
      try (FileChannel other = FileChannel.open(path, READ, WRITE, CREATE)) {
        assertEquals(3, channel.transferTo(7, 100, other));
        assertEquals(0, channel.transferTo(11, 100, other));
        assertEquals(2, other.transferFrom(channel.position(0), 3, 2));
        assertEquals(List.of(2L, 3L), List.of(channel.position(), other.position()));
        assertHolds("78901", path);
        assertEquals(2, channel.transferFrom(other, 0, 100));
        assertEquals(2, other.transferTo(0, 2, channel.position(7)));
        assertHolds(DIGITS, file);
      }
    }
  }

  @Test
  void aLargeTransferIsWhole() throws IOException {
    byte[] data = Trees.randomBytes(2, 400_000);
    assertEquals(
        data.length,
        channel.transferFrom(Channels.newChannel(new ByteArrayInputStream(data)), 10, data.length));
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    assertEquals(data.length, channel.transferTo(10, Long.MAX_VALUE, Channels.newChannel(out)));
    assertArrayEquals(data, out.toByteArray());
  }

  @Test
  void aTransferChecksTheOtherChannelEvenIfEmpty() throws IOException {
    unless(JIMFS_CHANNELS);
    try (FileChannel reader = FileChannel.open(file)) {
      assertThrows(NonWritableChannelException.class, () -> channel.transferTo(0, 1, reader));
      assertThrows(NonWritableChannelException.class, () -> channel.transferTo(10, 1, reader));
    }
    FileChannel closed = FileChannel.open(file, READ, WRITE);
    closed.close();
    assertThrows(ClosedChannelException.class, () -> channel.transferTo(10, 1, closed));
    assertThrows(ClosedChannelException.class, () -> channel.transferFrom(closed, 0, 0));
  }

  @Test
  void badArgumentsAreRefused() {
    ByteBuffer buffer = ByteBuffer.allocate(1);
    for (Executable call :
        List.<Executable>of(
            () -> channel.position(-1),
            () -> channel.truncate(-1),
            () -> channel.read(buffer, -1),
            () -> channel.write(buffer, -1),
            () -> channel.transferTo(-1, 1, channel),
            () -> channel.transferFrom(channel, 0, -1),
            () -> channel.lock(-1, 1, false))) {
      assertThrows(IllegalArgumentException.class, call);
    }
    assertThrows(NullPointerException.class, () -> channel.read((ByteBuffer) null));
    unless(JIMFS_CHANNELS);
    assertThrows(IllegalArgumentException.class, () -> channel.read(buffer.asReadOnlyBuffer()));
  }

  private List<Executable> reads(FileChannel from) {
    ByteBuffer buffer = ByteBuffer.allocate(1);
    return List.of(
        () -> from.read(buffer),
        () -> from.read(buffer, 0),
        () -> from.read(new ByteBuffer[] {buffer}),
        () -> from.transferTo(0, 1, channel),
        () -> from.lock(0, 1, true));
  }

  private List<Executable> writes(FileChannel to) {
    return List.of(
        () -> to.write(bytes("x")),
        () -> to.write(bytes("x"), 0),
        () -> to.write(new ByteBuffer[] {bytes("x")}),
        () -> to.truncate(0),
        () -> to.transferFrom(channel, 0, 1),
        to::tryLock);
  }

  @Test
  void aChannelDoesOnlyWhatItWasOpenedFor() throws IOException {
    try (FileChannel reader = FileChannel.open(file);
        FileChannel writer = FileChannel.open(file, WRITE)) {
      writes(reader).forEach(call -> assertThrows(NonWritableChannelException.class, call));
      reads(writer).forEach(call -> assertThrows(NonReadableChannelException.class, call));
    }
    assertEquals(THEN, Files.getLastModifiedTime(file));
  }

  @Test
  void aClosedChannelRefusesEverything() throws IOException {
    channel.close();
    assertFalse(channel.isOpen());
    List<Executable> others =
        List.of(
            channel::size, channel::position, () -> channel.position(0), () -> channel.force(true));
    Stream.of(reads(channel), writes(channel), others)
        .flatMap(List::stream)
        .forEach(call -> assertThrows(ClosedChannelException.class, call));
  }

  @Test
  void aChannelStaysWithItsFile() throws IOException {
    Files.move(file, missing);
    channel.write(bytes("a"));
    assertHolds("a123456789", missing);
    Files.delete(missing);
    Files.writeString(missing, "new");
    channel.write(bytes("b"));
    channel.force(true);
    assertHolds("new", missing);
    unless(JIMFS_CHANNELS);
    ByteBuffer read = ByteBuffer.allocate(20);
    channel.read(read, 0);
    assertEquals("ab23456789", text(read));
  }

  @Test
  void aLockLastsUntilReleaseOrClose() throws IOException {
    FileLock lock = channel.lock(2, 3, true);
    assertEquals(
        List.of(2L, 3L, true, true),
        List.of(lock.position(), lock.size(), lock.isShared(), lock.isValid()));
    assertSame(channel, lock.channel());
    lock.release();
    lock.release();
    assertFalse(lock.isValid());
    FileLock whole = channel.tryLock();
    channel.close();
    unless(JIMFS_LOCKS);
    assertFalse(whole.isValid());
    assertThrows(ClosedChannelException.class, whole::release);
  }

  @Test
  void overlappingLocksAreRefusedUnderAnyName() throws IOException {
    unless(JIMFS_LOCKS);
    try (FileChannel other = FileChannel.open(Files.createLink(missing, file), READ, WRITE);
        FileChannel unrelated = FileChannel.open(at("other"), WRITE)) {
      channel.lock(0, 5, false);
      assertThrows(OverlappingFileLockException.class, () -> other.tryLock(4, 2, true));
      assertTrue(other.lock(5, 2, false).isValid());
      assertTrue(unrelated.lock().isValid());
      channel.close();
      assertTrue(other.lock(0, 5, false).isValid());
    }
  }

  @Test
  void aLockOfSizeZeroIsAsTheJavaVersionSays() throws IOException {
    unless(JIMFS_LOCKS);
    assertEquals(
        Runtime.version().feature() >= 19 ? Long.MAX_VALUE - 3 : 0,
        channel.lock(3, 0, false).size());
  }

  @Test
  void aTransferToBeyondTheEndIsAsTheJavaVersionSays() throws IOException {
    unless(JIMFS_CHANNELS);
    boolean grows = Runtime.version().feature() >= 21;
    assertEquals(
        grows ? 1 : 0,
        channel.transferFrom(
            Channels.newChannel(new ByteArrayInputStream(new byte[] {'x'})), 12, 1));
    assertHolds(grows ? DIGITS + "\0\0x" : DIGITS, file);
  }

  @Test
  void anInterruptedThreadReadsAWholeFile() throws IOException {
    unless(JIMFS_CHANNELS);
    Thread.currentThread().interrupt();
    try (SeekableByteChannel plain = Files.newByteChannel(file)) {
      assertHolds(DIGITS, file);
      if (has(Difference.BYTE_CHANNEL_IGNORES_INTERRUPTS)) {
        assertEquals(1, plain.read(ByteBuffer.allocate(1)));
      } else {
        assertThrows(ClosedByInterruptException.class, () -> plain.read(ByteBuffer.allocate(1)));
      }
    } finally {
      assertTrue(Thread.interrupted());
    }
  }

  @Test
  void anInterrupt() {
    boolean survives = has(INTERRUPT_LEAVES_A_CHANNEL_OPEN);
    Class<? extends IOException> expected =
        survives ? InterruptedIOException.class : ClosedByInterruptException.class;
    Thread.currentThread().interrupt();
    try {
      assertThrows(expected, () -> channel.read(ByteBuffer.allocate(1)));
    } finally {
      assertTrue(Thread.interrupted());
    }
    assertEquals(survives, channel.isOpen());
  }
}
