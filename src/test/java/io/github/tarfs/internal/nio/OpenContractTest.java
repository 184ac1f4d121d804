package io.github.tarfs.internal.nio;

import static io.github.tarfs.internal.nio.Difference.DIRECTORY_CANNOT_BE_OPENED;
import static io.github.tarfs.internal.nio.Difference.JIMFS_CHANNELS;
import static io.github.tarfs.internal.nio.Difference.JIMFS_LINKS;
import static io.github.tarfs.internal.nio.Difference.JIMFS_OPEN_OPTIONS;
import static io.github.tarfs.internal.nio.Difference.NO_LIMIT_ON_ONE_NAME;
import static io.github.tarfs.internal.nio.Difference.READER_KEEPS_COMMITTED_CONTENT;
import static io.github.tarfs.internal.nio.Difference.READER_KEEPS_CONTENT_AFTER_A_TRUNCATING_OPEN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.DSYNC;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.SPARSE;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Open options and streams. */
class OpenContractTest extends Contract {
  private static void write(Path path, String text, OpenOption... options) throws IOException {
    try (SeekableByteChannel channel = Files.newByteChannel(path, options)) {
      channel.write(bytes(text));
    }
  }

  @Test
  void writeOverwritesFromTheStartAndNeedsTheFile() throws IOException {
    write(file, "ab", WRITE);
    assertHolds("ab23456789", file);
    refused(NoSuchFileException.class, missing, () -> write(missing, "", WRITE));
    refused(NoSuchFileException.class, missing, () -> write(missing, "", APPEND));
    refused(NoSuchFileException.class, missing, () -> write(missing, "", WRITE, TRUNCATE_EXISTING));
  }

  @Test
  void createMakesOnlyWhatIsMissing() throws IOException {
    write(file, "ab", WRITE, CREATE);
    write(missing, "ab", WRITE, CREATE);
    assertHolds("ab23456789", file);
    assertHolds("ab", missing);
  }

  @Test
  void createNewRefusesAnyEntry() throws IOException {
    for (Path taken : List.of(file, dir, link, dangling, loop)) {
      refused(
          FileAlreadyExistsException.class,
          taken,
          () -> write(taken, "", WRITE, CREATE, CREATE_NEW));
    }
    write(missing, "ab", WRITE, CREATE_NEW, SPARSE, SYNC, DSYNC);
    assertHolds("ab", missing);
  }

  @Test
  void aFileExistsAndIsTruncatedOnceOpened() throws IOException {
    try (OutputStream made = Files.newOutputStream(missing);
        OutputStream cut = Files.newOutputStream(file)) {
      assertEquals(0, Files.size(missing));
      assertEquals(0, Files.size(file));
      made.write('a');
      cut.write(new byte[] {'a', 'b', 'c'}, 1, 2);
      assertHolds("a", missing);
      assertHolds("bc", file);
    }
  }

  @Test
  void appendersTakeTurnsAtTheEnd() throws IOException {
    try (OutputStream first = Files.newOutputStream(file, APPEND);
        SeekableByteChannel second = Files.newByteChannel(file, APPEND)) {
      first.write('a');
      second.position(0).write(bytes("b"));
      first.write('c');
      assertHolds(DIGITS + "abc", file);
      unless(JIMFS_CHANNELS);
      assertEquals(13, second.position());
    }
  }

  @Test
  void optionsThatWriteAreIgnoredWithoutWrite() throws IOException {
    Files.newByteChannel(file, READ, TRUNCATE_EXISTING, CREATE_NEW).close();
    assertHolds(DIGITS, file);
    refused(NoSuchFileException.class, missing, () -> Files.newByteChannel(missing, READ, CREATE));
    unless(JIMFS_OPEN_OPTIONS);
    refused(NoSuchFileException.class, missing, () -> Files.newInputStream(missing, CREATE_NEW));
  }

  @Test
  void illegalOptionsChangeNothing() throws IOException {
    assertThrows(UnsupportedOperationException.class, () -> Files.newInputStream(file, WRITE));
    assertThrows(UnsupportedOperationException.class, () -> Files.newInputStream(file, APPEND));
    assertThrows(NullPointerException.class, () -> Files.newByteChannel(file, WRITE, null));
    unless(JIMFS_OPEN_OPTIONS);
    assertThrows(IllegalArgumentException.class, () -> Files.newOutputStream(file, READ));
    assertThrows(IllegalArgumentException.class, () -> Files.newByteChannel(file, READ, APPEND));
    assertThrows(
        IllegalArgumentException.class,
        () -> Files.newOutputStream(file, APPEND, TRUNCATE_EXISTING));
    assertThrows(
        UnsupportedOperationException.class, () -> Files.newByteChannel(file, new OpenOption() {}));
    assertHolds(DIGITS, file);
  }

  @Test
  void deleteOnCloseLeavesNothing() throws IOException {
    unless(JIMFS_OPEN_OPTIONS);
    try (SeekableByteChannel channel =
        Files.newByteChannel(missing, READ, WRITE, CREATE, DELETE_ON_CLOSE)) {
      channel.write(bytes("abc"));
      ByteBuffer read = ByteBuffer.allocate(5);
      channel.position(1).read(read);
      assertEquals("bc", text(read));
    }
    try (InputStream in = Files.newInputStream(file, DELETE_ON_CLOSE)) {
      assertEquals(10, in.readAllBytes().length);
    }
    assertFalse(Files.exists(missing) || Files.exists(file));
  }

  @Test
  void linksAreFollowedUnlessForbidden() throws IOException {
    write(link, "a", WRITE);
    assertHolds("a123456789", file);
    assertThrows(IOException.class, () -> Files.newByteChannel(link, NOFOLLOW_LINKS));
    assertThrows(IOException.class, () -> write(link, "", WRITE, CREATE, NOFOLLOW_LINKS));
    write(at("dirLink/child"), "C", WRITE, NOFOLLOW_LINKS);
    assertHolds("Child", at("dir/child"));
    unless(JIMFS_LINKS);
    write(dangling, "made", WRITE, CREATE);
    assertHolds("made", missing);
  }

  @Test
  void badPathsAreNamed() {
    refused(FileSystemException.class, dir, () -> write(dir, "", WRITE));
    refused(FileSystemException.class, loop, () -> Files.newInputStream(loop));
    refused(NoSuchFileException.class, dangling, () -> Files.newInputStream(dangling));
    refused(NoSuchFileException.class, at("missing/x"), () -> Files.createFile(at("missing/x")));
    refused(FileSystemException.class, at("file/x"), () -> Files.createFile(at("file/x")));
    refused(FileSystemException.class, at("file/x"), () -> Files.newInputStream(at("file/x")));
    assertThrows(IOException.class, () -> Files.readAllBytes(dir));
  }

  @Test
  void aDirectoryAsAChannel() throws IOException {
    if (has(DIRECTORY_CANNOT_BE_OPENED)) {
      refused(FileSystemException.class, dir, () -> FileChannel.open(dir));
    } else {
      try (FileChannel channel = FileChannel.open(dirLink)) {
        channel.force(true);
        assertThrows(IOException.class, () -> channel.read(ByteBuffer.allocate(1)));
        assertThrows(NonWritableChannelException.class, () -> channel.write(bytes("x")));
      }
      refused(FileSystemException.class, dir, () -> FileChannel.open(dir, WRITE));
    }
  }

  @Test
  void aVeryLongName() throws IOException {
    Path path = at("n".repeat(1000));
    if (has(NO_LIMIT_ON_ONE_NAME)) {
      assertHolds("x", Files.writeString(path, "x"));
    } else {
      refused(FileSystemException.class, path, () -> Files.createFile(path));
    }
  }

  @Test
  void anInputStreamReadsSkipsAndEnds() throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = new byte[4];
      assertEquals(10, in.available());
      assertEquals('0', in.read());
      assertEquals(2, in.skip(2));
      assertEquals(2, in.read(bytes, 1, 2));
      assertArrayEquals(new byte[] {0, '3', '4', 0}, bytes);
      assertArrayEquals(new byte[] {'5'}, in.readNBytes(1));
      assertThrows(IndexOutOfBoundsException.class, () -> in.read(bytes, 3, 2));
      assertThrows(IllegalArgumentException.class, () -> in.readNBytes(-1));
      ByteArrayOutputStream rest = new ByteArrayOutputStream();
      assertEquals(4, in.transferTo(rest));
      assertEquals("6789", rest.toString(UTF_8));
      assertEquals(-1, in.read());
      assertEquals(-1, in.read(bytes));
      assertEquals(0, in.skip(5));
      assertEquals(0, in.available());
      assertEquals(0, in.readAllBytes().length);
    }
  }

  @Test
  void closedStreamsRefuse() throws IOException {
    InputStream in = Files.newInputStream(file);
    OutputStream out = Files.newOutputStream(missing);
    assertThrows(IndexOutOfBoundsException.class, () -> out.write(new byte[1], 1, 1));
    for (Closeable stream : List.of(in, out, in, out)) {
      stream.close();
    }
    assertThrows(IOException.class, in::read);
    assertThrows(IOException.class, in::available);
    assertThrows(IOException.class, in::readAllBytes);
    assertThrows(IOException.class, () -> out.write(1));
  }

  @Test
  void manyLargeFilesAreWrittenAtOnce() throws IOException {
    byte[] data = Trees.randomBytes(1, 1_500_000);
    List<OutputStream> streams = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      streams.add(Files.newOutputStream(at("big" + i)));
    }
    for (int at = 0; at < data.length; at += 75_000) {
      for (OutputStream out : streams) {
        out.write(data, at, 75_000);
      }
    }
    for (int i = 2; i >= 0; i--) {
      streams.get(i).close();
      assertArrayEquals(data, Files.readAllBytes(at("big" + i)));
    }
  }

  @Test
  void aReaderMeetsWriters() throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      write(file, "a", WRITE);
      assertEquals(has(READER_KEEPS_COMMITTED_CONTENT) ? '0' : 'a', in.read());
      Files.writeString(file, "new");
      assertEquals(has(READER_KEEPS_CONTENT_AFTER_A_TRUNCATING_OPEN) ? '1' : 'e', in.read());
    }
  }

  @Test
  void linesAreStreamedInParallel() throws IOException {
    List<String> lines = IntStream.range(0, 2000).mapToObj(Integer::toString).toList();
    try (Stream<String> read = Files.lines(Files.write(missing, lines))) {
      assertEquals(lines, read.parallel().toList());
    }
  }
}
