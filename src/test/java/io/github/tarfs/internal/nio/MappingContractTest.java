package io.github.tarfs.internal.nio;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileChannel.MapMode;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;

/** Files mapped into memory. */
class MappingContractTest extends Contract {
  private static String textOf(ByteBuffer mapped) {
    return text(mapped.duplicate().position(mapped.limit()));
  }

  @Test
  void aMappingOutlastsItsChannelAndItsFile() throws IOException {
    MappedByteBuffer mapped;
    try (FileChannel channel = FileChannel.open(file)) {
      if (has(Difference.NO_MAPPING)) {
        assertThrows(
            UnsupportedOperationException.class, () -> channel.map(MapMode.READ_ONLY, 0, 1));
        return;
      }
      mapped = channel.map(MapMode.READ_ONLY, 2, 5);
      assertEquals(0, channel.map(MapMode.READ_ONLY, 10, 0).capacity());
      assertEquals(0, channel.position());
    }
    Files.delete(file);
    assertEquals("23456", textOf(mapped.load()));
    assertTrue(mapped.isReadOnly());
  }

  @Test
  void aPrivateMappingKeepsItsChangesToItself() throws IOException {
    unless(Difference.NO_MAPPING);
    try (FileChannel channel = FileChannel.open(file, READ, WRITE)) {
      MappedByteBuffer mapped = channel.map(MapMode.PRIVATE, 1, 3);
      mapped.put(1, (byte) 'x');
      mapped.force();
      assertEquals("1x3", textOf(mapped));
      assertEquals("123", textOf(channel.map(MapMode.READ_ONLY, 1, 3)));
    }
    assertHolds(DIGITS, file);
    assertEquals(THEN, Files.getLastModifiedTime(file));
  }

  @Test
  void onlyAWriterMapsBeyondTheEnd() throws IOException {
    unless(Difference.NO_MAPPING);
    try (FileChannel reader = FileChannel.open(file);
        FileChannel writer = FileChannel.open(file, READ, WRITE)) {
      assertThrows(IOException.class, () -> reader.map(MapMode.READ_ONLY, 8, 3));
      assertEquals("89\0", textOf(writer.map(MapMode.READ_ONLY, 8, 3)));
    }
    assertHolds(DIGITS + "\0", file);
  }

  @Test
  void sharingWithTheFile() throws IOException {
    unless(Difference.NO_MAPPING);
    boolean shared = !has(Difference.MAPPING_IS_NEVER_SHARED);
    try (FileChannel channel = FileChannel.open(file, READ, WRITE)) {
      MappedByteBuffer mapped = channel.map(MapMode.READ_ONLY, 0, 2);
      channel.write(bytes("x"));
      assertEquals(shared ? "x1" : "01", textOf(mapped));
      assertEquals("x1", textOf(channel.map(MapMode.READ_ONLY, 0, 2)));
      if (shared) {
        assertFalse(channel.map(MapMode.READ_WRITE, 0, 2).isReadOnly());
      } else {
        assertThrows(
            UnsupportedOperationException.class, () -> channel.map(MapMode.READ_WRITE, 0, 2));
      }
    }
  }

  @Test
  void badRequestsAreRefused() throws IOException {
    unless(Difference.NO_MAPPING);
    FileChannel reader = FileChannel.open(file);
    try (reader;
        FileChannel writer = FileChannel.open(file, WRITE)) {
      for (long[] range : new long[][] {{-1, 1}, {0, -1}, {0, 1L << 31}, {Long.MAX_VALUE, 1}}) {
        assertThrows(
            IllegalArgumentException.class,
            () -> reader.map(MapMode.READ_ONLY, range[0], range[1]));
      }
      assertThrows(NullPointerException.class, () -> reader.map(null, 0, 1));
      assertThrows(NonWritableChannelException.class, () -> reader.map(MapMode.PRIVATE, 0, 1));
      assertThrows(NonReadableChannelException.class, () -> writer.map(MapMode.READ_ONLY, 0, 1));
    }
    assertThrows(ClosedChannelException.class, () -> reader.map(MapMode.READ_ONLY, 0, 1));
  }

  @Test
  void mappingIntoAnArena() throws Exception {
    unless(Difference.NO_MAPPING);
    assumeTrue(Runtime.version().feature() >= 22);
    Class<?> arenas = Class.forName("java.lang.foreign.Arena");
    Method map = FileChannel.class.getMethod("map", MapMode.class, long.class, long.class, arenas);
    Method asBuffer = map.getReturnType().getMethod("asByteBuffer");
    try (FileChannel channel = FileChannel.open(file)) {
      AutoCloseable arena = (AutoCloseable) arenas.getMethod("ofConfined").invoke(null);
      ByteBuffer mapped;
      try (arena) {
        mapped = (ByteBuffer) asBuffer.invoke(map.invoke(channel, MapMode.READ_ONLY, 2, 5, arena));
        assertEquals("23456", textOf(mapped));
      }
      assertThrows(IllegalStateException.class, mapped::get);
      Exception late =
          assertThrows(
              InvocationTargetException.class,
              () -> map.invoke(channel, MapMode.READ_ONLY, 0, 1, arena));
      assertInstanceOf(IllegalStateException.class, late.getCause());
    }
  }
}
