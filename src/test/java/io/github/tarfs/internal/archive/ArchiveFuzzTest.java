package io.github.tarfs.internal.archive;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.RawTar;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

/**
 * Any bytes either open or give an IOException, and what opens survives a rewrite. This is a Jazzer
 * target, and a quick seeded run of the same check.
 */
public final class ArchiveFuzzTest {
  private static final String INTERESTING = "\0\377\200 0179/.,=\nxgLKSAV125-";

  public static void fuzzerTestOneInput(byte[] input) {
    check(input);
  }

  /** A mutation would seldom get past the checksum by itself. */
  static byte[] sealed(byte[] input) {
    byte[] archive = input.clone();
    for (int at = 0; at + 512 <= archive.length; at += 512) {
      if (archive[at + 148] == '0' && archive[at + 155] == ' ') {
        RawTar.seal(archive, at, false);
      }
    }
    return archive;
  }

  /** Tells whether the input opened. */
  private static boolean check(byte[] input) {
    byte[] archive = sealed(input);
    int flags = archive.length == 0 ? 0 : archive[archive.length - 1];
    TarOptions options =
        TarOptions.defaults()
            .withSalvage((flags & 1) != 0)
            .withIgnoreZeros((flags & 2) != 0)
            .withEncoding(Charset.forName((flags & 4) != 0 ? "Shift_JIS" : "UTF-8"))
            .withMaxEntries(300)
            .withMaxExpandedBytes(1 << 20);
    ByteArrayOutputStream rewritten = new ByteArrayOutputStream();
    Map<String, String> tree;
    try (TarFileSystem tar = TarFileSystems.open(archive, options)) {
      for (TarEntry member : tar.members()) {
        assertTrue(member.size() >= 0 && member.dataOffset() > member.headerOffset());
      }
      tree = describe(tar);
      tar.writeTo(rewritten);
    } catch (IOException e) {
      return false;
    }
    try (TarFileSystem tar =
        TarFileSystems.open(
            rewritten.toByteArray(), options.withSalvage(false).withMaxEntries(100_000))) {
      assertEquals(tree, describe(tar));
    } catch (IOException e) {
      throw new AssertionError("our own output does not open", e);
    }
    return true;
  }

  private static Map<String, String> describe(TarFileSystem tar) throws IOException {
    Map<String, String> tree = new TreeMap<>();
    for (Deque<Path> paths = new ArrayDeque<>(List.of(tar.getPath("/"))); !paths.isEmpty(); ) {
      Path path = paths.pop();
      assertFalse(path.endsWith(".") || path.endsWith(".."));
      Files.readAttributes(path, "tar:*", NOFOLLOW_LINKS);
      Files.readAttributes(path, "user:*", NOFOLLOW_LINKS);
      TarFileAttributes file = Files.readAttributes(path, TarFileAttributes.class, NOFOLLOW_LINKS);
      String text =
          Files.readAttributes(path, "tar:type,size,mode,uid,gid,linkName,nlink", NOFOLLOW_LINKS)
              .toString();
      if (file.isDirectory()) {
        try (var children = Files.newDirectoryStream(path)) {
          children.forEach(paths::push);
        }
      } else if (file.size() > 0 && file.isRegularFile()) {
        try (InputStream in = Files.newInputStream(path)) {
          text += file.lastModifiedTime() + HexFormat.of().formatHex(in.readNBytes(64));
          in.skip(file.size() - 128);
          text += HexFormat.of().formatHex(in.readNBytes(64));
        }
      }
      tree.put(path.toString(), text);
    }
    return tree;
  }

  static List<RawTar> seeds() {
    return List.of(
        new RawTar()
            .directory("d/")
            .file("d/f", "data")
            .hardLink("h", "d/f")
            .symlink("l", "d")
            .file("l/g", "x")
            .file("../d/f", "y")
            .file("d/f", "z")
            .hardLink("m", "n"),
        new RawTar()
            .pax('g', "uid=5", "path=p")
            .pax('x', "path=a/b", "mtime=-1.5", "size=3", "SCHILY.xattr.user.k=v")
            .file("f", "abc")
            .file("g", ""),
        new RawTar()
            .member('L', "l", "long/name\0")
            .member('K', "k", "target\0")
            .symlink("s", "t")
            .member('A', "a", "acl")
            .member('3', "dev", "")
            .member('V', "label", ""),
        new RawTar().pax('x', "GNU.sparse.size=900", "GNU.sparse.map=0,2,600,3").file("s", "abcde"),
        new RawTar()
            .pax('x', "GNU.sparse.size=9", "GNU.sparse.offset=4", "GNU.sparse.numbytes=2")
            .file("s", "ab"),
        new RawTar()
            .pax(
                'x',
                "GNU.sparse.major=1",
                "GNU.sparse.minor=0",
                "GNU.sparse.name=s",
                "GNU.sparse.realsize=99")
            .file("x", "1\n7\n2\n" + "\0".repeat(506) + "ab"),
        new RawTar()
            .member(
                'S',
                "s",
                "ab",
                block -> {
                  RawTar.put(block, 257, "ustar  \0");
                  RawTar.put(block, 386, "00000000007\0" + "00000000002\0");
                  RawTar.put(block, 483, "00000000077\0");
                }));
  }

  @Test
  void seededMutations() {
    mutate(ArchiveFuzzTest::check, 500);
  }

  /** Runs a check, which tells whether its input was whole, on mutations of each seed. */
  static void mutate(Predicate<byte[]> check, int rounds) {
    Random random = new Random(2024);
    int opened = 0;
    int tried = 0;
    for (RawTar seed : seeds()) {
      byte[] original = seed.end().bytes();
      assertTrue(check.test(original));
      for (int i = 0; i < rounds; i++, tried++) {
        byte[] bytes =
            Arrays.copyOf(
                original,
                original.length - (i % 10 == 0 ? random.nextInt(original.length - 512) : 0));
        for (int changes = 1 + random.nextInt(3); changes > 0; ) {
          int at = random.nextInt(bytes.length);
          if (bytes[at] != 0 || random.nextInt(30) == 0) {
            bytes[at] = (byte) INTERESTING.charAt(random.nextInt(INTERESTING.length()));
            changes--;
          }
        }
        bytes[bytes.length - 1] = (byte) random.nextInt(8);
        opened += check.test(bytes) ? 1 : 0;
      }
    }
    assertTrue(opened > tried / 10 && opened < tried, opened + " of " + tried + " opened");
  }

  /** Writes the seeds into a directory, for Jazzer to start from. */
  public static void main(String[] arguments) throws IOException {
    Path directory = Files.createDirectories(Path.of(arguments[0]));
    int number = 0;
    for (RawTar seed : seeds()) {
      Files.write(directory.resolve("seed" + number++), seed.end().bytes());
    }
  }
}
