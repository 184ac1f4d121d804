package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;

/** One job in a JVM of its own: its name, what it reads, and what it writes or looks at. */
public final class Job {
  private Job() {}

  public static void main(String[] arguments) throws IOException {
    Path from = Path.of(arguments[1]);
    Path to = Path.of(arguments[2]);
    switch (arguments[0]) {
      case "unpack" -> TarFiles.unpack(from, to);
      case "pack" -> TarFiles.pack(from, to);
      case "extract" -> {
        try (FileSystem tar = TarFileSystems.open(from)) {
          TarFiles.extract(tar.getPath("/"), to);
        }
      }
      case "stat" -> stat(TarFileSystems.open(from), arguments[2]);
      case "zipStat" -> stat(FileSystems.newFileSystem(from), arguments[2]);
      case "commonsUnpack" -> CommonsLoop.unpack(from, to);
      case "commonsPack" -> CommonsLoop.pack(from, to);
      case "write" -> EntryLoops.write(EntryLoops.Members.of(arguments[1]), to);
      case "commonsWrite" -> EntryLoops.commonsWrite(EntryLoops.Members.of(arguments[1]), to);
      case "read" -> System.out.print(EntryLoops.read(from));
      case "commonsRead" -> System.out.print(EntryLoops.commonsRead(from));
      default -> throw new IllegalArgumentException(arguments[0]);
    }
  }

  private static void stat(FileSystem opened, String name) throws IOException {
    try (opened) {
      System.out.print(Files.size(opened.getPath(name)));
    }
  }
}
