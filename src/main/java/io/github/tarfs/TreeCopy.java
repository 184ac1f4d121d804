package io.github.tarfs;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.stream.Stream;

/** Copies directories, files and symbolic links, with no attributes but a file's time. */
final class TreeCopy {
  private final TreeOptions options;
  private long files;
  private long directories;
  private long links;
  private long bytes;

  private TreeCopy(TreeOptions options) {
    this.options = options;
  }

  static TreeResult run(Path from, Path to, TreeOptions options, boolean trusted)
      throws IOException {
    TreeCopy copy = new TreeCopy(options);
    for (Object member :
        options.get(TreeOptions.Key.MEMBERS, List.class, List.of(from.relativize(from)))) {
      Path target = to.resolve(member.toString());
      Files.createDirectories(member.toString().isEmpty() ? to : target.resolve("..").normalize());
      copy.copy(from.resolve((Path) member), target);
    }
    return new TreeResult(copy.files, copy.directories, copy.links, 0, copy.bytes, List.of());
  }

  private void copy(Path from, Path to) throws IOException {
    BasicFileAttributes found =
        Files.readAttributes(from, BasicFileAttributes.class, NOFOLLOW_LINKS);
    if (!options
        .get(TreeOptions.Key.FILTER, TreeOptions.Filter.class, (p, a) -> true)
        .accept(from, found)) {
      return;
    }
    if (found.isDirectory()) {
      if (!Files.isDirectory(to, NOFOLLOW_LINKS)) {
        Files.createDirectory(to);
      }
      directories++;
      try (Stream<Path> children = Files.list(from)) {
        for (Path child : children.sorted().toList()) {
          copy(child, to.resolve(String.valueOf(child.getFileName())));
        }
      }
    } else if (found.isSymbolicLink()) {
      Files.createSymbolicLink(
          to, to.getFileSystem().getPath(Files.readSymbolicLink(from).toString()));
      links++;
    } else if (found.isRegularFile()) {
      Files.copy(from, to, REPLACE_EXISTING);
      Files.setLastModifiedTime(to, found.lastModifiedTime());
      files++;
      bytes += found.size();
    }
  }
}
