package io.github.tarfs.cli;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import net.jpountz.lz4.LZ4FrameOutputStream;

/** Runs the common commands once, for {@code bin/tarfs} to save the classes that they load. */
final class Rehearsal {
  private Rehearsal() {}

  /** Takes a directory to work in. */
  public static void main(String[] args) throws IOException {
    Path directory = Path.of(args[0], "rehearsal");
    Files.createDirectories(directory.resolve("tree"));
    Files.writeString(directory.resolve("tree/file"), "content");
    // Enough for the threads that write files to start.
    for (int i = 0; i < 300; i++) {
      Files.write(directory.resolve("tree/" + i), new byte[i == 0 ? 1 << 20 : i]);
    }
    byte[] noise = new byte[600 << 10];
    new Random(0).nextBytes(noise);
    Files.write(directory.resolve("tree/noise"), noise);
    Shell.ofProcess().progress.stop();
    for (String archive : List.of("a.tar", "a.tar.gz", "a.tar.zst", "a.tar.xz")) {
      for (String command :
          List.of(
              "add % tree",
              "add % tree/file",
              "ls %",
              "ls -lR %",
              "cat % tree/file",
              "extract % -C out-%",
              "extract % -C out tree/file",
              "stat --json % tree/*")) {
        run(command.replace("%", archive), directory);
      }
    }
    // Enough that does not compress for the lz4 library to be loaded.
    try (OutputStream out =
        new LZ4FrameOutputStream(Files.newOutputStream(directory.resolve("a.tar.lz4")))) {
      Files.copy(directory.resolve("a.tar"), out);
    }
    run("ls -R a.tar.lz4", directory);
  }

  private static void run(String command, Path directory) {
    OutputStream nowhere = OutputStream.nullOutputStream();
    Shell shell =
        new Shell(InputStream.nullInputStream(), nowhere, nowhere, directory, Shell.Terminals.NONE);
    Main.run(shell, command.split(" ", -1));
  }
}
