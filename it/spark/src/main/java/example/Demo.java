package example;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** Writes archives, has two executor processes on this machine read them, and checks the sums. */
public final class Demo {
  private static final int EXECUTORS = 2;

  private Demo() {}

  public static void main(String[] args) throws IOException {
    Path directory = Files.createTempDirectory(Path.of("").toAbsolutePath(), "data");
    SparkConf configuration =
        new SparkConf()
            .setAppName("tarfs")
            .setMaster("local-cluster[" + EXECUTORS + ",1,1024]")
            .set("spark.driver.host", "127.0.0.1")
            .set("spark.driver.bindAddress", "127.0.0.1")
            .set("spark.ui.enabled", "false")
            .set("spark.master.rest.enabled", "false")
            .set("spark.local.dir", directory.toString())
            // Wait for both executors, or the first would do all the work.
            .set("spark.cores.max", Integer.toString(EXECUTORS))
            .set("spark.scheduler.minRegisteredResourcesRatio", "1")
            .set("spark.scheduler.maxRegisteredResourcesWaitingTime", "300s");
    try (JavaSparkContext spark = new JavaSparkContext(configuration)) {
      spark.setLogLevel("WARN");
      shards(spark, directory);
      split(spark, directory.resolve("large.tar"));
      split(spark, directory.resolve("large.tar.gz"));
      // By the zstd-jni that Spark brings, which is older than the one tarfs is built with.
      split(spark, directory.resolve("large.tar.zst"));
    }
  }

  private static void shards(JavaSparkContext spark, Path directory) throws IOException {
    Summary written = Summary.NONE;
    List<String> shards = new ArrayList<>();
    for (int shard = 0; shard < 8; shard++) {
      Path archive = directory.resolve("shard-" + shard + (shard % 2 == 0 ? ".tar" : ".tar.gz"));
      written = written.plus(write(archive, shard * 2_000, 2_000));
      shards.add(archive.toString());
    }
    check("shards", written, Jobs.readShards(spark, shards));
  }

  private static void split(JavaSparkContext spark, Path archive) throws IOException {
    Summary written = write(archive, 0, 50_000);
    Jobs.index(archive.toString());
    Path index = Path.of(archive + ".tarfs-index");
    Object saved = Files.readAttributes(index, "fileKey,lastModifiedTime");
    check(archive.getFileName().toString(), written, Jobs.readSplit(spark, archive.toString(), 8));
    // A task that had scanned the archive would have saved the index anew.
    if (!saved.equals(Files.readAttributes(index, "fileKey,lastModifiedTime"))) {
      throw new AssertionError("an executor did not use " + index);
    }
  }

  private static Summary write(Path archive, int first, int count) throws IOException {
    Summary summary = Summary.NONE;
    Random random = new Random(first);
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      for (int sample = first; sample < first + count; sample++) {
        Path file = tar.getPath("class-" + sample / 1000, "sample-" + sample + ".bin");
        byte[] content = new byte[64 + random.nextInt(900)];
        random.nextBytes(content);
        Files.createDirectories(file.getParent());
        Files.write(file, content);
        summary = summary.plus(Summary.of(file.toString(), content));
      }
    }
    return summary;
  }

  private static void check(String job, Summary written, Summary read) {
    if (read.files() != written.files()
        || read.checksum() != written.checksum()
        || read.processes().size() != EXECUTORS
        || read.processes().containsAll(written.processes())) {
      throw new AssertionError(job + ": wrote " + written + ", but read " + read);
    }
    System.out.println(job + ": " + read.files() + " files read by processes " + read.processes());
  }
}
