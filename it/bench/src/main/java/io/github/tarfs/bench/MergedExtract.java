package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The bytes that a JVM with 256 descriptors reads to extract SRC from merged archives. */
final class MergedExtract {
  private MergedExtract() {}

  /** The megabytes read, and those of the archives. */
  static double[] count(int archives, String suffix) throws IOException {
    Path directory = Data.kept("src-in-" + archives + suffix, path -> deal(path, archives, suffix));
    long size = 0;
    for (Path archive : list(directory)) {
      size += Files.size(archive);
    }
    String read = Merge.withFewDescriptors(MergedExtract.class, directory.toString());
    return new double[] {Double.parseDouble(read) / 1e6, size / 1e6};
  }

  public static void main(String[] arguments) throws IOException {
    List<Path> archives = list(Path.of(arguments[0]));
    extract(archives.subList(0, 1)); // so that loading classes is not counted
    long before = bytesRead();
    Path tree = extract(archives);
    System.out.println(bytesRead() - before);
    Data.check(Data.digest(Data.sources()), Data.digest(tree));
  }

  private static Path extract(List<Path> archives) throws IOException {
    Path tree = Data.scratch("merged");
    try (FileSystem merged = TarFileSystems.merge(archives)) {
      TarFiles.extract(merged.getPath("/"), tree);
    }
    return tree;
  }

  private static long bytesRead() throws IOException {
    String first = Files.readAllLines(Path.of("/proc/self/io")).get(0);
    return Long.parseLong(first.substring("rchar: ".length()));
  }

  private static List<Path> list(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.sorted().toList();
    }
  }

  /** Deals the files out like cards, so that neighbours in the tree lie in different archives. */
  private static void deal(Path directory, int archives, String suffix) throws IOException {
    Path sources = Data.sources();
    List<String> names = new ArrayList<>();
    try (Stream<Path> files = Files.find(sources, 99, (path, file) -> file.isRegularFile())) {
      files.sorted().forEach(file -> names.add(sources.relativize(file).toString()));
    }
    Files.createDirectory(directory);
    for (int i = 0; i < archives; i++) {
      List<String> hand =
          IntStream.iterate(i, at -> at < names.size(), at -> at + archives)
              .mapToObj(names::get)
              .toList();
      Path list = Files.write(Data.scratch("names"), hand);
      Data.run("tar", "-caf", directory.resolve(i + suffix), "-C", sources, "-T", list);
    }
  }
}
