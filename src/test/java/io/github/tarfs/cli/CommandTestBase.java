package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;

/** Runs commands in this JVM, in a directory of their own. */
abstract class CommandTestBase {
  @TempDir Path directory;

  @SuppressWarnings("ArrayRecordComponent") // Runs are never compared.
  record Run(int status, byte[] bytes, String err) {
    String out() {
      return new String(bytes, UTF_8);
    }
  }

  Run run(Shell.Terminals terminals, byte[] input, String... args) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    int status =
        Main.run(new Shell(new ByteArrayInputStream(input), out, err, directory, terminals), args);
    return new Run(status, out.toByteArray(), err.toString(UTF_8));
  }

  /** Runs a command line whose arguments have no spaces. */
  Run pipe(byte[] input, String line) {
    return run(Shell.Terminals.NONE, input, line.split(" ", -1));
  }

  Run run(String line) {
    return pipe(new byte[0], line);
  }

  /** Runs a command that must succeed with no message, and returns its output. */
  String ok(String line) {
    Run run = run(line);
    assertEquals("", run.err(), line);
    assertEquals(0, run.status(), line);
    return run.out();
  }

  /** Runs a command that must fail with one line, and leave every file as it was. */
  void fails(int status, String message, String line) throws IOException {
    Map<String, String> before = Trees.contents(directory);
    Run run = run(line);
    assertEquals(1, run.err().lines().count(), run.err());
    assertTrue(run.err().startsWith("tarfs: ") && run.err().contains(message), run.err());
    assertEquals(status, run.status(), run.err());
    assertEquals(before, Trees.contents(directory), line);
  }

  Path file(String name) {
    return directory.resolve(name);
  }

  /** Makes a.tar, with files at three depths. */
  Path sample() throws IOException {
    return Trees.archive(
        file("a.tar"),
        "top.txt",
        "top",
        "src/A.java",
        "a",
        "src/deep/B.java",
        "b",
        "src/deep/c.md",
        "c");
  }
}
