package io.github.tarfs.internal.image;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.OciLayout;
import io.github.tarfs.testing.RawTar;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.Set;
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

  /** What the layer under way has added, with the directories above it. */
  private final Set<String> upper = new HashSet<>();

  private record Member(char type, String name, String target) {}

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
        assertChildrenTogether(copy.members());
        String attributes = "tar:mode,nlink,fileKey,uid,gid";
        assertEquals(
            Umoci.describe(image.getPath("/"), attributes),
            Umoci.describe(copy.getPath("/"), attributes));
      }
      Umoci.assertSameTree(root, "t", image, work);
    }
  }

  /** No member lies in a directory that an earlier one has left. */
  private static void assertChildrenTogether(List<TarEntry> members) {
    Set<Path> left = new HashSet<>();
    Path last = Path.of("/");
    for (TarEntry member : members) {
      Path path = Path.of("/", member.name()).normalize();
      for (; !path.startsWith(last); last = last.getParent()) {
        left.add(last);
      }
      assertTrue(left.stream().noneMatch(path::startsWith), member.name());
      last = path;
    }
  }

  private byte[] layer() {
    upper.clear();
    List<Member> members = new ArrayList<>();
    for (int i = 5 + random.nextInt(40); i > 0; i--) {
      members.add(random.nextInt(10) == 0 ? whiteout() : member());
    }
    RawTar tar = new RawTar();
    for (Member member : members) {
      String data =
          member.type == '0' && !member.name.contains(".wh.") ? "data" + random.nextInt() : "";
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

  /** One that mostly goes through a link, if there is any. */
  private Member whiteout() {
    String linked = any(kind -> kind.endsWith("/.") && DIRECTORY.equals(tree.get(behind(kind))));
    boolean throughLink = !linked.isEmpty() && random.nextInt(3) > 0;
    String directory = throughLink ? behind(tree.get(linked)) : any(DIRECTORY::equals);
    String way = throughLink ? linked : directory;
    if (random.nextInt(3) == 0) {
      below(directory).keySet().retainAll(upper);
      return new Member('0', way + "/.wh..wh..opq", "");
    }
    String leaf = leaf();
    String path = directory + "/" + leaf;
    below(path).keySet().retainAll(upper);
    if (!upper.contains(path)) {
      tree.remove(path);
    }
    return new Member('0', way + "/.wh." + leaf, "");
  }

  private static String behind(String link) {
    return link.substring(0, link.length() - "/.".length());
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
    String path = directory + rest;
    String name = way.isEmpty() ? path : way + rest;
    for (String above = path; !above.isEmpty(); above = above.replaceFirst("/[^/]*$", "")) {
      upper.add(above);
    }
    String file = any(FILE::equals);
    String elsewhere = any(DIRECTORY::equals);
    int kind = random.nextInt(10);
    if (kind < 3 && path.length() < 30) {
      tree.put(path, DIRECTORY);
      return new Member('5', name, "");
    }
    below(path).clear();
    tree.put(path, kind == 3 ? elsewhere + "/." : FILE);
    if (kind == 3) {
      return new Member('2', name, "../".repeat(path.split("/", -1).length - 2) + "." + elsewhere);
    }
    boolean link = kind > 7 && !file.isEmpty() && !(file + "/").startsWith(path + "/");
    return new Member(link ? '1' : '0', name, link ? file.substring(1) : "");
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
