package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Opening SRC as an image of five gzip layers, and MANY as 1,000 shards. */
@State(Scope.Benchmark)
public class Merge {
  private static final int LAYERS = 5;
  private static final int SHARDS = 1000;
  private static final int ONE = 424_242;
  private static final String SOURCE = "java.base/java/lang/String.java";

  /** The image, and a place for umoci to unpack it. */
  @State(Scope.Benchmark)
  public static class Image {
    Path layout;
    Path bundle;

    @Setup(Level.Iteration)
    public void prepare() throws IOException {
      layout = Data.kept("src-image", Merge::makeImage);
      // Old trees stay to the end, as in Extract.
      bundle = Files.createTempDirectory(Data.scratch("umoci").getParent(), "").resolve("bundle");
      Data.run("sync");
    }

    void read(Path root) throws IOException {
      Data.check(-1, Files.mismatch(Data.sources().resolve(SOURCE), root.resolve(SOURCE)));
    }
  }

  @Benchmark
  public void image(Image image) throws IOException {
    try (FileSystem root = TarFileSystems.openImage(image.layout)) {
      image.read(root.getPath("/"));
    }
  }

  @Benchmark
  public void umoci(Image image) throws IOException {
    Data.run(
        "umoci",
        "unpack",
        "--rootless=" + !isRoot(),
        "--image",
        image.layout + ":src",
        image.bundle);
    image.read(image.bundle.resolve("rootfs"));
  }

  private static boolean isRoot() {
    return System.getProperty("user.name").equals("root");
  }

  @Benchmark
  public void shards() throws IOException {
    try (FileSystem merged = TarFileSystems.merge(shardFiles())) {
      Data.check(Many.size(ONE), Files.size(merged.getPath(Many.name(ONE))));
    }
  }

  /** The heap that the merged shards hold after a full walk, in a JVM with 256 descriptors. */
  static double heap() throws IOException {
    shardFiles();
    return Double.parseDouble(withFewDescriptors(Merge.class, ""));
  }

  /** Runs a class in a JVM with 256 descriptors, and returns its output. */
  static String withFewDescriptors(Class<?> main, String argument) throws IOException {
    return Data.run(
        "sh",
        "-c",
        "ulimit -n 256 && exec \"$@\"",
        "-",
        Path.of(System.getProperty("java.home"), "bin", "java"),
        "-Xmx1500m",
        "-Dbench.data=" + System.getProperty("bench.data"),
        "-cp",
        System.getProperty("java.class.path"),
        main.getName(),
        argument);
  }

  public static void main(String[] arguments) throws IOException {
    long before = usedHeap();
    try (FileSystem merged = TarFileSystems.merge(shardFiles());
        Stream<Path> files =
            Files.find(merged.getPath("/"), 9, (path, file) -> file.isRegularFile())) {
      Data.check(Many.COUNT, files.count());
      new Many.Sample(Many.COUNT, 1).read(merged);
      System.out.println(usedHeap() - before);
    }
  }

  private static long usedHeap() {
    System.gc();
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  private static List<Path> shardFiles() throws IOException {
    return shardsIn(Data.kept("many-shards", Merge::makeShards));
  }

  private static List<Path> shardsIn(Path directory) {
    List<Path> shards = new ArrayList<>();
    for (int shard = 0; shard < SHARDS; shard++) {
      shards.add(directory.resolve(shard + ".tar"));
    }
    return shards;
  }

  private static void makeShards(Path directory) throws IOException {
    int number = 0;
    for (Path shard : shardsIn(Files.createDirectory(directory))) {
      try (TarArchiveOutputStream out = new TarArchiveOutputStream(Data.create(shard), 10240)) {
        for (int i = 0; i < Many.COUNT / SHARDS; i++, number++) {
          TarArchiveEntry entry = new TarArchiveEntry(Many.name(number));
          entry.setSize(Many.size(number));
          entry.setModTime(1_700_000_000_000L + number * 1000L);
          out.putArchiveEntry(entry);
          out.write(Many.content(number));
          out.closeArchiveEntry();
        }
      }
    }
  }

  private static void makeImage(Path layout) throws IOException {
    Path sources = Data.sources();
    List<String> names;
    try (Stream<Path> files = Files.find(sources, 99, (path, file) -> file.isRegularFile())) {
      names = files.map(file -> sources.relativize(file).toString()).sorted().toList();
    }
    Data.run("umoci", "init", "--layout", layout);
    Data.run("umoci", "new", "--image", layout + ":src");
    for (int i = 0; i < LAYERS; i++) {
      List<String> share =
          names.subList(names.size() * i / LAYERS, names.size() * (i + 1) / LAYERS);
      Path layer = Data.scratch("layer.tar");
      Data.run("tar", "-cf", layer, "-C", sources, "-T", Files.write(Data.scratch("names"), share));
      Data.run("umoci", "raw", "add-layer", "--image", layout + ":src", layer);
    }
  }
}
