package io.github.tarfs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;

import io.github.tarfs.TarOptions.Compression;
import io.github.tarfs.TarOptions.Format;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Other programs read from a {@link TarWriter} what it was given. */
class RandomEntriesTest {
  private static final long SEED = Long.getLong("tarfs.seed", 1);
  private static final int COUNT = 60;
  private static final String XATTR = "SCHILY.xattr.user.tag";
  private static final String PYTHON =
      """
      import sys, tarfile, zlib
      with tarfile.open(sys.argv[1]) as tar:
          for m in tar:
              data = tar.extractfile(m).read() if m.type == b'0' else b''
              print(m.name, m.type.decode(), m.mode, m.uid, m.gid, m.uname, m.gname,
                    round(m.mtime * 1000), m.linkname, m.devmajor, m.devminor,
                    m.pax_headers.get(sys.argv[2], ''), zlib.crc32(data), sep='|')
      """;

  @TempDir Path temp;

  private final List<TarEntry> entries = new ArrayList<>();
  private final List<byte[]> contents = new ArrayList<>();

  static Stream<Arguments> formatsAndCodecs() {
    return Stream.of(Format.values())
        .flatMap(
            format -> Stream.of(Compression.values()).map(codec -> Arguments.of(format, codec)));
  }

  private static String word(Random random, int longest) {
    StringBuilder word = new StringBuilder("w");
    for (int left = random.nextInt(longest); left > 0; left--) {
      word.append("abcXYZ019_.=é".charAt(random.nextInt(13)));
    }
    return word.toString();
  }

  /** The values go up to, and where it has a way past, what the fields of the format hold. */
  private TarEntry draw(Random random, Format format, EntryType type, String linkable) {
    boolean plain = type == EntryType.LABEL;
    boolean wide = !plain && format != Format.USTAR && random.nextBoolean();
    boolean pax = !plain && format == Format.PAX && random.nextBoolean();
    String name = word(random, 70) + "/" + entries.size() + word(random, wide ? 120 : 45);
    long seconds = wide ? random.nextLong(-1L << 30, 1L << 34) : random.nextLong(1L << 33);
    TarEntry.Builder entry =
        TarEntry.builder(type == EntryType.LABEL ? "label" + entries.size() : name, type)
            .mode(random.nextInt(010000))
            .uid(random.nextInt(wide ? Integer.MAX_VALUE : 1 << 21))
            .gid(random.nextInt(wide ? Integer.MAX_VALUE : 1 << 21))
            .userName(word(random, pax ? 60 : 15))
            .groupName(word(random, pax ? 60 : 15))
            .lastModifiedTime(
                FileTime.fromMillis(
                    seconds * 1000 + (pax && seconds > 0 ? random.nextInt(1000) : 0)))
            .paxHeaders(pax ? Map.of(XATTR, word(random, 700)) : Map.of());
    switch (type) {
      case FILE -> entry.size(new int[] {0, 1, 511, 512, 513, 9000, 300_000}[random.nextInt(7)]);
      case SYMBOLIC_LINK -> entry.linkName("../" + word(random, wide ? 300 : 45));
      case HARD_LINK -> entry.linkName(linkable);
      case CHARACTER_DEVICE, BLOCK_DEVICE ->
          entry.devMajor(random.nextInt(1 << 12)).devMinor(random.nextInt(1 << 20));
      default -> {}
    }
    return entry.build();
  }

  private Path write(Format format, Compression codec) throws IOException {
    Random random = new Random(SEED * 100 + (format.name() + codec.name()).hashCode());
    Path archive = temp.resolve("archive");
    TarOptions options =
        TarOptions.defaults().withFormat(format).withCompression(codec).withDurable(false);
    try (TarWriter tar = TarFiles.newWriter(archive, options)) {
      String linkable = "";
      for (int i = 0; i < COUNT; i++) {
        EntryType[] types = EntryType.values();
        EntryType type = i % 3 == 0 ? EntryType.FILE : types[(i - i / 3) % types.length];
        TarEntry entry = draw(random, format, type, linkable);
        entry = i == 0 ? entry.toBuilder().name("first").build() : entry;
        int longest = format == Format.USTAR ? 100 : Integer.MAX_VALUE;
        if (type == EntryType.FILE && entry.name().getBytes(UTF_8).length <= longest) {
          linkable = entry.name();
        }
        byte[] content = Trees.randomBytes(i, (int) entry.size());
        if (type != EntryType.FILE) {
          tar.add(entry);
        } else if (random.nextBoolean()) {
          tar.add(entry, new ByteArrayInputStream(content));
        } else {
          try (OutputStream out = tar.newOutputStream(entry.toBuilder().size(0).build())) {
            out.write(content);
          }
        }
        entries.add(entry);
        contents.add(content);
      }
      tar.finish();
    }
    assertEquals(
        EntryType.values().length, entries.stream().map(TarEntry::type).distinct().count());
    return archive;
  }

  private static char flag(EntryType type, String flags) {
    List<EntryType> order =
        List.of(
            EntryType.FILE,
            EntryType.HARD_LINK,
            EntryType.SYMBOLIC_LINK,
            EntryType.CHARACTER_DEVICE,
            EntryType.BLOCK_DEVICE,
            EntryType.DIRECTORY,
            EntryType.FIFO,
            EntryType.LABEL);
    return flags.charAt(order.indexOf(type));
  }

  private static String line(Object name, Object... fields) {
    return Stream.concat(Stream.of(name.toString().replaceFirst("/$", "")), Stream.of(fields))
        .map(String::valueOf)
        .collect(Collectors.joining("|"));
  }

  private static String line(TarEntry entry, byte[] content) {
    return line(
        entry.name(),
        flag(entry.type(), "0123456V"),
        entry.mode(),
        entry.uid(),
        entry.gid(),
        entry.userName(),
        entry.groupName(),
        entry.lastModifiedTime().toMillis(),
        entry.linkName(),
        entry.devMajor(),
        entry.devMinor(),
        entry.paxHeaders().getOrDefault(XATTR, ""),
        crc(content));
  }

  private static long crc(byte[] content) {
    CRC32 crc = new CRC32();
    crc.update(content);
    return crc.getValue();
  }

  private List<String> given() {
    return IntStream.range(0, COUNT).mapToObj(i -> line(entries.get(i), contents.get(i))).toList();
  }

  private static List<String> byCommonsCompress(Path archive, Compression codec)
      throws IOException {
    List<String> lines = new ArrayList<>();
    try (InputStream file = new BufferedInputStream(Files.newInputStream(archive));
        TarArchiveInputStream tar =
            new TarArchiveInputStream(
                codec == Compression.NONE
                    ? file
                    : new CompressorStreamFactory(true).createCompressorInputStream(file),
                "UTF-8")) {
      for (TarArchiveEntry entry; (entry = tar.getNextEntry()) != null; ) {
        lines.add(
            line(
                entry.getName(),
                (char) entry.getLinkFlag(),
                entry.getMode(),
                entry.getLongUserId(),
                entry.getLongGroupId(),
                entry.getUserName(),
                entry.getGroupName(),
                entry.getLastModifiedTime().toMillis(),
                entry.getLinkName(),
                entry.getDevMajor(),
                entry.getDevMinor(),
                entry.getExtraPaxHeaders().getOrDefault(XATTR, ""),
                crc(tar.readAllBytes())));
      }
    }
    return lines;
  }

  @ParameterizedTest
  @MethodSource("formatsAndCodecs")
  void commonsCompressAndTheReaderFindWhatWasGiven(Format format, Compression codec)
      throws IOException {
    Path archive = write(format, codec);
    assertEquals(given(), byCommonsCompress(archive, codec));
    try (TarReader tar = TarFiles.newReader(archive)) {
      for (String expected : given()) {
        TarEntry entry = Objects.requireNonNull(tar.next());
        assertEquals(expected, line(entry, tar.content().readAllBytes()));
      }
      assertNull(tar.next());
      assertEquals(List.of(), tar.warnings());
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("formatsAndCodecs")
  void otherProgramsFindWhatWasGiven(Format format, Compression codec) throws IOException {
    Tools.require("tar", "bsdtar", "python3", "gzip", "bzip2", "xz", "zstd");
    Path archive = write(format, codec);
    Path plain = archive;
    if (codec == Compression.ZSTD) { // which Python reads only from 3.14 on
      plain = temp.resolve("plain");
      Tools.run(temp, "zstd", "-qd", archive, "-o", plain);
    }
    assertEquals(given(), python(plain).toList());

    // bsdtar shows all that it has read by writing it again. It passes over labels.
    Tools.run(temp, "bsdtar", "--format=pax", "-cf", "again", "@archive");
    assertEquals(
        given().stream().filter(line -> !line.contains("|V|")).toList(),
        python(temp.resolve("again")).toList());

    Tools.Result listing =
        Tools.attempt(temp, Map.of("TZ", "UTC"), "tar", "--full-time", "-tvf", archive);
    assertEquals("", listing.err());
    assertEquals(
        entries.stream().map(RandomEntriesTest::asGnuTarLists).toList(),
        listing.out().lines().map(line -> line.replaceAll(" +", " ")).toList());
    Tools.run(temp, "sh", "-c", "tar --warning=none -xOf archive > contents");
    assertEquals(
        crc(contents.stream().reduce(new byte[0], Archives::join)),
        crc(Files.readAllBytes(temp.resolve("contents"))));
  }

  private Stream<String> python(Path archive) throws IOException {
    return Tools.run(temp, "python3", "-c", PYTHON, archive, XATTR).lines();
  }

  private static String asGnuTarLists(TarEntry entry) {
    StringBuilder mode = new StringBuilder().append(flag(entry.type(), "-hlcbdpV"));
    for (int bit = 0; bit < 9; bit++) {
      boolean set = (entry.mode() & 0400 >> bit) != 0;
      boolean special = bit % 3 == 2 && (entry.mode() & (04000 >> (bit / 3))) != 0;
      mode.append(
          special ? (set ? "sst" : "SST").charAt(bit / 3) : set ? "rwx".charAt(bit % 3) : '-');
    }
    return String.join(
        " ",
        mode,
        entry.userName() + "/" + entry.groupName(),
        entry.type().name().endsWith("DEVICE")
            ? entry.devMajor() + "," + entry.devMinor()
            : Long.toString(entry.size()),
        DateTimeFormatter.ISO_LOCAL_DATE_TIME
            .format(entry.lastModifiedTime().toInstant().atOffset(ZoneOffset.UTC))
            .replace('T', ' '),
        entry.name()
            + switch (entry.type()) {
              case DIRECTORY -> "/";
              case SYMBOLIC_LINK -> " -> " + entry.linkName();
              case HARD_LINK -> " link to " + entry.linkName();
              case LABEL -> "--Volume Header--";
              default -> "";
            });
  }
}
