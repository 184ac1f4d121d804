package io.github.tarfs;

import static io.github.tarfs.entry.EntryType.DIRECTORY;
import static io.github.tarfs.entry.EntryType.FILE;
import static io.github.tarfs.entry.EntryType.HARD_LINK;
import static io.github.tarfs.entry.EntryType.SYMBOLIC_LINK;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarOptions.Compression;
import io.github.tarfs.TarOptions.Format;
import io.github.tarfs.TreeOptions.Overwrite;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.input.BrokenInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class TarWriterTest {
  private static final TarOptions PLAIN = TarOptions.defaults().withDurable(false);
  private static final TreeOptions ALL = TreeOptions.defaults();

  @TempDir Path temp;

  private static TarEntry.Builder file(String name) {
    return TarEntry.builder(name, FILE);
  }

  private static InputStream zeros(int count) {
    return new ByteArrayInputStream(new byte[count]);
  }

  private Path written(TarOptions options, IOConsumer<TarWriter> work) throws IOException {
    Path archive = temp.resolve("a.tar");
    try (TarWriter tar = TarFiles.newWriter(archive, options)) {
      work.accept(tar);
      tar.finish();
    }
    return archive;
  }

  private static void assertSays(Throwable failure, String... parts) {
    for (String part : parts) {
      assertTrue(String.valueOf(failure.getMessage()).contains(part), failure.toString());
    }
  }

  @Test
  void membersAreStoredAsGivenWithNoParents() throws IOException {
    Path archive =
        written(
            PLAIN,
            tar -> {
              for (String name : List.of("z/deep/f", "/abs", "../up", "./a", "z/deep/f")) {
                tar.add(file(name).build());
              }
              for (String name : List.of("d", "e/", "/", ".")) {
                tar.add(TarEntry.builder(name, DIRECTORY).build());
              }
            });
    assertEquals(
        List.of("z/deep/f", "/abs", "../up", "./a", "z/deep/f", "d/", "e/", "/", "./"),
        Trees.memberNames(archive));
  }

  static Stream<Arguments> unfit() {
    TarOptions gnu = PLAIN.withFormat(Format.GNU);
    TarOptions ustar = PLAIN.withFormat(Format.USTAR);
    return Stream.of(
        Arguments.of(PLAIN, file("bad\0"), "name holds a NUL"),
        Arguments.of(PLAIN, file("bad/"), "name of a FILE"),
        Arguments.of(PLAIN, file("bad\ud800"), "name has no bytes"),
        Arguments.of(PLAIN, file("bad" + "x".repeat(70_000)), "path exceeds"),
        Arguments.of(PLAIN, file("bad" + "/x".repeat(5000)), "components"),
        Arguments.of(PLAIN, file("bad").size(-1), "size -1"),
        Arguments.of(PLAIN, file("bad").size(Long.MAX_VALUE), "size 9"),
        Arguments.of(PLAIN, file("bad").size(3), "no content"),
        Arguments.of(PLAIN, file("bad").type(DIRECTORY).size(3), "no size"),
        Arguments.of(PLAIN, file("bad").mode(-1), "mode"),
        Arguments.of(PLAIN, file("bad").uid(-1), "uid"),
        Arguments.of(PLAIN, file("bad").gid(-1), "gid"),
        Arguments.of(PLAIN, file("bad").userName("\0"), "userName"),
        Arguments.of(PLAIN, file("bad").groupName("\0"), "groupName"),
        Arguments.of(PLAIN, file("bad").linkName("x"), "linkName"),
        Arguments.of(PLAIN, file("bad").type(SYMBOLIC_LINK), "linkName"),
        Arguments.of(PLAIN, file("bad").type(HARD_LINK).linkName("a\0"), "linkName"),
        Arguments.of(PLAIN, file("bad").devMinor(1), "devMinor"),
        Arguments.of(PLAIN, file("bad").type(EntryType.LABEL).uid(1 << 30), "owner"),
        Arguments.of(PLAIN, file("bad").paxHeaders(Map.of("a=b", "c")), "a=b"),
        Arguments.of(PLAIN, file("bad").paxHeaders(Map.of("atime", "noon")), "atime"),
        Arguments.of(gnu.withEncoding(US_ASCII), file("badé"), "name in US-ASCII"),
        Arguments.of(gnu, file("bad").paxHeaders(Map.of("key", "v")), "pax record key"),
        Arguments.of(gnu, file("bad").paxHeaders(Map.of("atime", "1")), "pax record atime"),
        Arguments.of(gnu, file("bad").lastModifiedTime(FileTime.fromMillis(1)), "lastModifiedTime"),
        Arguments.of(gnu, file("bad").userName("u".repeat(32)), "user name"),
        Arguments.of(gnu, file("bad").groupName("g".repeat(32)), "group name"),
        Arguments.of(ustar, file("bad" + "x".repeat(100)), "long name"),
        Arguments.of(ustar, file("bad").type(HARD_LINK).linkName("x".repeat(101)), "link target"),
        Arguments.of(ustar, file("bad").uid(1 << 21), "uid"),
        Arguments.of(ustar, file("bad").lastModifiedTime(FileTime.fromMillis(-1000)), "mtime"));
  }

  @ParameterizedTest(name = "{2}")
  @MethodSource("unfit")
  void anEntryThatCannotBeStoredIsNamedAndTheWriterGoesOn(
      TarOptions options, TarEntry.Builder entry, String field) throws IOException {
    Path archive =
        written(
            options,
            tar -> {
              assertSays(
                  assertThrows(FileSystemException.class, () -> tar.add(entry.build())),
                  "bad",
                  field);
              tar.add(file("good").build());
            });
    assertEquals(List.of("good"), Trees.memberNames(archive));
  }

  @Test
  void aSizeOrAnEmptyNameIsRefusedBeforeTheContentIsRead() throws IOException {
    written(
        PLAIN.withFormat(Format.USTAR),
        tar -> {
          TarEntry big = file("big").size(1L << 33).build();
          InputStream unread = BrokenInputStream.INSTANCE;
          assertSays(assertThrows(IOException.class, () -> tar.add(big, unread)), "big", "size");
          assertSays(assertThrows(IOException.class, () -> tar.add(file("").build())), "empty");
          TarEntry directory = TarEntry.builder("d", DIRECTORY).build();
          assertSays(assertThrows(IOException.class, () -> tar.newOutputStream(directory)), "d:");
        });
  }

  @Test
  void aTimeBeyondAnInstantIsRefused() throws IOException {
    TarEntry far = file("far").lastModifiedTime(FileTime.from(1L << 62, TimeUnit.SECONDS)).build();
    written(
        PLAIN,
        tar ->
            assertSays(
                assertThrows(IOException.class, () -> tar.add(far)), "far", "billion years"));
  }

  /** Ways to leave a writer without a whole archive. */
  private List<IOConsumer<TarWriter>> mishaps() {
    List<IOConsumer<TarWriter>> all = new ArrayList<>();
    all.add(tar -> {});
    all.add(tar -> tar.add(file("whole").size(512).build(), zeros(512)));
    all.add(tar -> tar.newOutputStream(file("open").build()).write(1));
    for (int[] sizes : new int[][] {{5, 4}, {5, 6}, {0, 1}, {1, 0}, {1024, 512}, {512, 513}}) {
      TarEntry entry = file("odd").size(sizes[0]).build();
      all.add(failing(tar -> tar.add(entry, zeros(sizes[1])), "odd: its size is " + sizes[0]));
    }
    all.add(failing(tar -> tar.add(file("f").build(), BrokenInputStream.INSTANCE), "Broken"));
    all.add(failing(tar -> tar.addTree(temp.resolve("missing"), ALL), "missing"));
    return all;
  }

  private static IOConsumer<TarWriter> failing(IOConsumer<TarWriter> step, String message) {
    return tar -> {
      IOException first = assertThrows(IOException.class, () -> step.accept(tar));
      assertSays(first, message);
      assertSame(first, assertThrows(IOException.class, tar::finish).getCause());
      assertThrows(IOException.class, () -> tar.add(file("more").build()));
    };
  }

  private byte[] leftBy(IOConsumer<TarWriter> mishap, Compression codec) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    TarWriter tar = TarFiles.newWriter(out, PLAIN.withCompression(codec));
    mishap.accept(tar);
    assertSays(assertThrows(IOException.class, tar::close), "not complete");
    tar.close();
    assertThrows(IOException.class, tar::finish);
    return out.toByteArray();
  }

  @ParameterizedTest
  @EnumSource(Compression.class)
  void anUnfinishedStreamReadsAsCut(Compression codec) throws IOException {
    for (IOConsumer<TarWriter> mishap : mishaps()) {
      InputStream left = new ByteArrayInputStream(leftBy(mishap, codec));
      assertThrows(
          IOException.class,
          () -> {
            try (TarReader tar = TarFiles.newReader(left)) {
              for (TarEntry entry; (entry = tar.next()) != null; ) {
                tar.content().readAllBytes();
                assertFalse(entry.name().equals("odd") && entry.size() > 0, "it reads as whole");
              }
            }
          });
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource(names = {"NONE", "GZIP"})
  void otherProgramsFindItCutToo(Compression codec) throws IOException {
    Tools.require("tar", "bsdtar", "python3");
    for (IOConsumer<TarWriter> mishap : mishaps()) {
      Files.write(temp.resolve("left"), leftBy(mishap, codec));
      for (String command :
          List.of("tar -tf left", "bsdtar -tf left", "python3 -m tarfile -t left")) {
        assertNotEquals(
            0, Tools.attempt(temp, Map.of(), (Object[]) command.split(" ", -1)).exit(), command);
      }
    }
  }

  @Test
  void anUnfinishedFileIsAsItWas() throws IOException {
    Trees.write(temp, "old.tar", "old");
    for (IOConsumer<TarWriter> mishap : mishaps()) {
      for (String name : List.of("old.tar", "new.tar.gz")) {
        TarWriter tar = TarFiles.newWriter(temp.resolve(name), PLAIN);
        mishap.accept(tar);
        assertFalse(Files.exists(temp.resolve("new.tar.gz")));
        assertSays(assertThrows(IOException.class, tar::close), name);
        assertEquals(List.of("old.tar"), Archives.names(temp));
        assertEquals("old", Files.readString(temp.resolve("old.tar")));
      }
    }
  }

  @Test
  void aStreamThatHasFailedOnceGetsNoMore() throws IOException {
    int[] calls = {0};
    OutputStream full =
        new OutputStream() {
          @Override
          public void write(int b) throws IOException {
            calls[0]++;
            throw new IOException("No space");
          }
        };
    TarWriter tar = TarFiles.newWriter(full);
    failing(unused -> tar.add(file("f").size(1 << 20).build(), zeros(1 << 20)), "No space")
        .accept(tar);
    assertThrows(IOException.class, tar::close);
    assertEquals(1, calls[0]);
  }

  @Test
  void theCallersStreamsStayOpenAndFinishFlushes() throws IOException {
    Path archive = temp.resolve("a.tar");
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(archive), 1 << 20);
        InputStream content = new BufferedInputStream(zeros(3))) {
      try (TarWriter tar = TarFiles.newWriter(out)) {
        tar.add(file("f").size(3).build(), content);
        tar.finish();
        tar.finish();
        assertEquals(List.of("f"), Trees.memberNames(archive));
        assertSays(assertThrows(IOException.class, () -> tar.add(file("g").build())), "finished");
      }
      assertEquals(-1, content.read());
      out.write(0);
    }
    assertEquals(10241, Files.size(archive));
  }

  @Test
  void onlyALargeMemberOfUnknownSizeNeedsTemporarySpace() throws IOException {
    byte[] large = Trees.randomBytes(1, 5 << 20);
    IOConsumer<TarWriter> unknown =
        tar -> {
          try (OutputStream out = tar.newOutputStream(file("large").build())) {
            out.write(large);
            out.write(new byte[1 << 17]);
          }
        };
    TarOptions noSpace = PLAIN.withTempDirectory(temp.resolve("nowhere"));
    written(
        noSpace,
        tar -> {
          tar.add(file("known").size(large.length).build(), new ByteArrayInputStream(large));
          try (OutputStream out = tar.newOutputStream(file("small").build())) {
            out.write(large, 0, 1 << 20);
          }
        });
    assertSays(assertThrows(IOException.class, () -> written(noSpace, unknown)), "nowhere");
    assertSays(
        assertThrows(IOException.class, () -> written(PLAIN.withMaxExpandedBytes(99), unknown)),
        "maxExpandedBytes");
    Path space = Files.createDirectory(temp.resolve("space"));
    try (TarFileSystem tar =
        TarFileSystems.open(written(PLAIN.withTempDirectory(space), unknown))) {
      assertArrayEquals(
          Archives.join(large, new byte[1 << 17]), Files.readAllBytes(tar.getPath("large")));
    }
    assertEquals(List.of(), Archives.names(space));
  }

  @Test
  void aMemberThatLostBytesIsNotAddedByClosingIt() throws IOException {
    TarOptions noSpace = PLAIN.withTempDirectory(temp.resolve("nowhere"));
    TarWriter tar = TarFiles.newWriter(OutputStream.nullOutputStream(), noSpace);
    OutputStream out = tar.newOutputStream(file("f").build());
    assertThrows(IOException.class, () -> out.write(Trees.randomBytes(1, 5 << 20)));
    assertThrows(IOException.class, out::close);
    assertThrows(IOException.class, tar::finish);
    assertThrows(IOException.class, tar::close);
  }

  @Test
  void nothingComesBetweenAMembersBytes() throws IOException {
    Path archive =
        written(
            PLAIN,
            tar -> {
              OutputStream out = tar.newOutputStream(file("f").size(99).build());
              out.write('x');
              assertThrows(IllegalStateException.class, () -> tar.add(file("g").build()));
              assertThrows(IllegalStateException.class, () -> tar.addTree(temp, ALL));
              assertThrows(IllegalStateException.class, tar::finish);
              out.close();
              out.close();
              assertThrows(IOException.class, () -> out.write('y'));
            });
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      assertEquals(1, tar.members().size());
      assertEquals("x", Files.readString(tar.getPath("f")));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void treesMergeAsCopiesDo(int strip) throws IOException {
    Path one = Trees.write(temp.resolve("one"), "t/d/same", "1", "t/d/a", "a", "t/turns", "file");
    Path two = Trees.write(temp.resolve("two"), "t/d/same", "2", "t/b", "b", "t/turns/c", "c");
    for (Overwrite overwrite : List.of(Overwrite.REPLACE, Overwrite.KEEP)) {
      TreeOptions options = ALL.withStripComponents(strip).withOverwrite(overwrite);
      Path disk = temp.resolve(overwrite.name());
      TarFiles.copyTree(one, disk, options);
      int skipped = TarFiles.copyTree(two, disk, options).skipped().size();
      Path archive =
          written(
              PLAIN,
              tar -> {
                tar.addTree(one, options);
                assertEquals(skipped > 0, !tar.addTree(two, options).skipped().isEmpty());
              });
      assertEquals(Trees.contents(disk), Trees.contentsOfArchive(archive));
    }
    TreeOptions strict = ALL.withStripComponents(strip).withOverwrite(Overwrite.FAIL);
    assertThrows(
        FileAlreadyExistsException.class,
        () ->
            written(
                PLAIN,
                tar -> {
                  tar.addTree(one, strict);
                  tar.addTree(two, strict);
                }));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPrefixLeavesAnAddedDirectoryAlone(boolean reproducible) throws IOException {
    Path empty = Files.createDirectory(temp.resolve("empty"));
    Path archive =
        written(
            PLAIN.withReproducible(reproducible),
            tar -> {
              tar.add(TarEntry.builder("./data", DIRECTORY).mode(0700).build());
              tar.addTree(empty, ALL.withPrefix("data"));
            });
    assertEquals(List.of("./data/"), Trees.memberNames(archive));
  }

  @Test
  void aTreeLeavesOutTheArchive() throws IOException {
    Trees.write(temp, "f", "x", "a.tar", "old");
    assertEquals(List.of("f"), Trees.memberNames(written(PLAIN, tar -> tar.addTree(temp, ALL))));
  }

  @Test
  void aReproducibleArchiveHasTheChosenTimeOnEveryRoute() throws IOException {
    Instant time = Instant.parse("2024-05-06T07:08:09Z");
    TarOptions options = PLAIN.withReproducible(true).withReproducibleTime(time.plusMillis(5));
    Path tree = Trees.write(temp.resolve("tree"), "a", "x");
    Path archive =
        written(
            options,
            tar -> {
              tar.add(file("z").uid(7).userName("me").mode(0600).build());
              tar.addTree(tree, ALL);
            });
    assertEquals(List.of("z", "a"), Trees.memberNames(archive));
    for (int round = 0; round < 2; round++) {
      try (TarFileSystem tar = TarFileSystems.open(archive, options)) {
        for (TarEntry member : tar.members()) {
          assertEquals(
              List.of(time, 0644, 0L, ""),
              List.of(
                  member.lastModifiedTime().toInstant(),
                  member.mode(),
                  member.uid(),
                  member.userName()));
        }
        Files.writeString(tar.getPath("committed"), "x");
      }
    }
    for (Object spelling :
        List.of(time, FileTime.from(time), "1714979289", "2024-05-06T09:08:09+02:00")) {
      assertEquals(
          Map.of("reproducibleTime", time),
          TarOptions.from(Map.of("reproducibleTime", spelling)).toMap());
    }
    for (Object bad : List.of("noon", 1714979289L, "9".repeat(18))) {
      assertSays(
          assertThrows(
              IllegalArgumentException.class,
              () -> TarOptions.from(Map.of("reproducibleTime", bad))),
          "reproducibleTime");
    }
  }
}
