package io.github.tarfs.internal.image;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.OciLayout;
import io.github.tarfs.testing.RawTar;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random images give the tree that umoci unpacks, and so does a copy made with writeTo. */
class RandomImageTest {
  private static final String DIRECTORY = "/";
  private static final String FILE = "";

  @TempDir Path work;
  private final Random random = new Random(0);

  /** What the layers so far hold, to choose sound members by: a kind, or a link's target. */
  private final NavigableMap<String, String> tree = new TreeMap<>(Map.of("", DIRECTORY));

  private record Member(char type, String name, String place, String target) {}

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("tarfs.model.seeds", 25));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  @Tag("slow")
  void givesWhatUmociUnpacks(int seed) throws IOException {
    random.setSeed(seed);
    byte[][] layers = new byte[2 + random.nextInt(5)][];
    Arrays.setAll(layers, i -> layer());
    OciLayout layout = new OciLayout(work.resolve("layout"));
    Path root = layout.list(OciLayout.tagged("t", layout.image("amd64", layers)));
    try (TarFileSystem image = TarFileSystems.openImage(root)) {
      assertEquals(List.of(), image.warnings());
      ByteArrayOutputStream flat = new ByteArrayOutputStream();
      image.writeTo(flat);
      try (TarFileSystem copy = TarFileSystems.open(flat.toByteArray())) {
        String attributes = "tar:mode,nlink,fileKey,uid,gid";
        assertEquals(
            Umoci.describe(image.getPath("/"), attributes),
            Umoci.describe(copy.getPath("/"), attributes));
      }
      Umoci.assertSameTree(root, "t", image, work);
    }
  }

  private byte[] layer() {
    List<String> whiteouts = new ArrayList<>();
    for (int i = random.nextInt(4); i > 0; i--) {
      whiteouts.add(whiteout());
    }
    List<Member> members = new ArrayList<>();
    for (int i = 5 + random.nextInt(40); i > 0; i--) {
      members.add(member());
    }
    for (String whiteout : whiteouts) {
      // umoci would follow a link that has by then replaced the whiteout's directory.
      long sound =
          members.stream()
              .takeWhile(m -> m.type == '5' || !whiteout.startsWith(m.place + "/"))
              .count();
      members.add(random.nextInt((int) sound + 1), new Member('0', whiteout, whiteout, ""));
    }
    RawTar tar = new RawTar();
    for (Member member : members) {
      String data =
          member.type == '0' && !whiteouts.contains(member.name) ? "data" + random.nextInt() : "";
      int mode = 0700 | random.nextInt(0100);
      tar.member(
          member.type,
          "." + member.name,
          data,
          block -> {
            RawTar.put(
                block,
                100,
                "%07o\0%07o\0%07o\0".formatted(mode, random.nextInt(3), random.nextInt(3)));
            RawTar.put(block, 157, member.target);
          });
    }
    return tar.end().bytes();
  }

  private String whiteout() {
    String directory = any(DIRECTORY::equals);
    if (random.nextInt(3) == 0) {
      below(directory).clear();
      return directory + "/.wh..wh..opq";
    }
    String leaf = leaf();
    tree.remove(directory + "/" + leaf);
    below(directory + "/" + leaf).clear();
    return directory + "/.wh." + leaf;
  }

  private Member member() {
    String directory = any(DIRECTORY::equals);
    String way =
        random.nextBoolean() && !directory.isEmpty() ? any((directory + "/.")::equals) : "";
    String rest = "/" + leaf();
    if (random.nextInt(10) == 0) {
      String implied = "/i" + random.nextInt(1 << 20);
      tree.put(directory + implied, DIRECTORY);
      rest = implied + rest;
    }
    String place = directory + rest;
    String name = way.isEmpty() ? place : way + rest;
    String file = any(FILE::equals);
    String elsewhere = any(DIRECTORY::equals);
    int kind = random.nextInt(10);
    if (kind < 3 && place.length() < 30) {
      tree.put(place, DIRECTORY);
      return new Member('5', name, place, "");
    }
    below(place).clear();
    tree.put(place, kind == 3 ? elsewhere + "/." : FILE);
    if (kind == 3) {
      return new Member(
          '2', name, place, "../".repeat(place.split("/", -1).length - 2) + "." + elsewhere);
    }
    boolean link = kind > 7 && !file.isEmpty() && !(file + "/").startsWith(place + "/");
    return new Member(link ? '1' : '0', name, place, link ? file.substring(1) : "");
  }

  /** Enough names for some directories to get a hash table. */
  private String leaf() {
    return String.valueOf((char) ('a' + random.nextInt(random.nextBoolean() ? 3 : 20)));
  }

  private Map<String, String> below(String directory) {
    return tree.subMap(directory + "/", directory + "0");
  }

  /** A path of that kind, or else the root. */
  private String any(Predicate<String> kind) {
    List<String> paths = tree.keySet().stream().filter(path -> kind.test(tree.get(path))).toList();
    return paths.isEmpty() ? "" : paths.get(random.nextInt(paths.size()));
  }
}
