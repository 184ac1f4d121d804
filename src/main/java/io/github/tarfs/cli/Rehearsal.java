package io.github.tarfs.cli;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Runs the common commands once, for {@code bin/tarfs} to save the classes that they load. */
final class Rehearsal {
  private Rehearsal() {}

  /** Takes a directory to work in. */
  public static void main(String[] args) throws IOException {
    Path directory = Path.of(args[0], "rehearsal");
    Files.createDirectories(directory.resolve("tree"));
    Files.writeString(directory.resolve("tree/file"), "content");
    Shell.ofProcess().progress.stop();
    for (String archive : List.of("a.tar", "a.tar.gz")) {
      for (String command :
          List.of(
              "add % tree",
              "ls %", "ls -lR %", "cat % tree/file", "extract % -C out", "stat --json % tree/*")) {
        OutputStream nowhere = OutputStream.nullOutputStream();
        Shell shell =
            new Shell(
                InputStream.nullInputStream(), nowhere, nowhere, directory, Shell.Terminals.NONE);
        Main.run(shell, command.replace("%", archive).split(" ", -1));
      }
    }
  }
}
