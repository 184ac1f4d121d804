package example;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * Two ways to spread archives over executors. Tasks get names, and open the archives themselves.
 */
final class Jobs {
  private static final TarOptions READ_ONLY =
      TarOptions.defaults().withAccessMode(TarOptions.AccessMode.READ_ONLY);

  private Jobs() {}

  /** One task for each archive. */
  static Summary readShards(JavaSparkContext spark, List<String> shards) {
    return spark.parallelize(shards, shards.size()).map(Jobs::readShard).reduce(Summary::plus);
  }

  private static Summary readShard(String shard) throws IOException {
    Summary summary = Summary.NONE;
    try (TarFileSystem tar = TarFileSystems.open(Path.of(shard), READ_ONLY);
        Stream<Path> files =
            Files.find(tar.getPath(""), 99, (path, file) -> file.isRegularFile())) {
      for (Path file : files.toList()) {
        summary = summary.plus(Summary.of(file.toString(), Files.readAllBytes(file)));
      }
    }
    return summary;
  }

  /** Scans an archive once and saves its index, with the seek points if it is compressed. */
  static void index(String archive) throws IOException {
    openIndexed(archive).close();
  }

  /** One task for each run of members. With the index saved, none of them scans the archive. */
  static Summary readSplit(JavaSparkContext spark, String archive, int parts) {
    return spark
        .parallelize(IntStream.range(0, parts).boxed().toList(), parts)
        .map(part -> readPart(archive, part, parts))
        .reduce(Summary::plus);
  }

  private static Summary readPart(String archive, long part, int parts) throws IOException {
    Summary summary = Summary.NONE;
    try (TarFileSystem tar = openIndexed(archive)) {
      List<TarEntry> members = tar.members();
      int from = (int) (members.size() * part / parts);
      int to = (int) (members.size() * (part + 1) / parts);
      for (TarEntry member : members.subList(from, to)) {
        if (member.type() == EntryType.FILE && !member.isSuperseded()) {
          try (InputStream in = tar.newInputStream(member)) {
            summary = summary.plus(Summary.of(member.name(), in.readAllBytes()));
          }
        }
      }
    }
    return summary;
  }

  private static TarFileSystem openIndexed(String archive) throws IOException {
    return TarFileSystems.open(Path.of(archive), READ_ONLY.withIndex(true));
  }
}
