package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFiles;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What {@code add} and {@code create} store, by each of their ways to an archive. */
class PackingCommandsTest extends CommandTestBase {
  private static final byte[] INPUT = "input".getBytes(UTF_8);

  /** Runs a command whose archive is a.tar or standard output, and returns that archive. */
  private Path packed(String line) throws IOException {
    Files.deleteIfExists(file("a.tar"));
    if (line.startsWith("append")) {
      Files.write(file("a.tar"), new byte[1024]);
    }
    Run run = pipe(INPUT, line.replace("append", "add"));
    assertEquals(0, run.status(), run.err());
    return run.bytes().length == 0 ? file("a.tar") : Files.write(file("a.tar"), run.bytes());
  }

  @ParameterizedTest
  @ValueSource(strings = {"create a.tar", "create -", "add a.tar", "add -", "append a.tar"})
  void parentsThatNobodyNamedStayImplied(String command) throws IOException {
    Trees.write(directory, "tmp/app.conf", "x", "tmp/sub/f", "x");
    assertEquals(
        List.of("tmp/app.conf", "tmp/sub/", "tmp/sub/f", "var/run/pid"),
        Trees.memberNames(packed(command + " tmp/app.conf tmp/sub - --name var/run/pid")));
  }

  @Test
  void soDoThoseOfADestination() throws IOException {
    Trees.write(directory, "f", "x");
    assertEquals(List.of("var/tmp/f"), Trees.memberNames(packed("add a.tar!/var/tmp f")));
    ok("mv a.tar var/tmp/f etc/app/g");
    ok("add a.tar!/opt/in.tar!/x f");
    assertEquals(
        Set.of("var/tmp/", "etc/app/g", "opt/in.tar"),
        Set.copyOf(Trees.memberNames(file("a.tar"))));
  }

  @ParameterizedTest
  @ValueSource(strings = {"create a.tar", "create -", "add a.tar", "add -"})
  void severalRootsGiveTheTreeThatAddingThemDoes(String command) throws IOException {
    Trees.write(directory, "in/d/same", "1", "in/d/z", "z", "d/same", "2", "d/a", "a");
    for (String flags :
        List.of("", " --overwrite keep", " --strip-components 1", " --reproducible")) {
      String operands = " -C in d ../d - --name d/z" + flags;
      Path added = packed("append a.tar" + operands);
      Map<String, String> tree = Trees.contentsOfArchive(added);
      byte[] bytes = Files.readAllBytes(added);
      assertEquals(tree, Trees.contentsOfArchive(packed(command + operands)), flags);
      if (flags.contains("reproducible")) {
        assertArrayEquals(bytes, Files.readAllBytes(file("a.tar")));
      }
    }
  }

  /** Packs a directory to standard output, as a program would. */
  static final class Program {
    private Program() {}

    public static void main(String[] arguments) throws IOException {
      TarFiles.pack(Path.of(arguments[0]), System.out);
    }
  }

  @Tag("slow")
  @Test
  void standardOutputIsNotPackedIntoItself() throws Exception {
    Tools.need(Files.isSymbolicLink(Path.of("/proc/self/fd/1")), "this is not Linux");
    Trees.write(directory, "d/a", "x");
    for (Object[] command :
        List.<Object[]>of(
            Tools.java(List.of(), Main.class, "create", "-", "d"),
            Tools.java(List.of(), Main.class, "create", "-", "d", "--strip-components", "1"),
            Tools.java(List.of(), Main.class, "add", "-!/below", "d"),
            Tools.java(List.of(), Program.class, "d"))) {
      Process process =
          Tools.process(command)
              .directory(directory.toFile())
              .redirectOutput(file("d/z.tar").toFile())
              .start();
      String err = new String(process.getErrorStream().readAllBytes(), UTF_8);
      assertEquals(0, process.waitFor(), err);
      String names = String.join(" ", Trees.memberNames(file("d/z.tar")));
      assertTrue(names.endsWith("a") && !names.contains("z.tar"), names);
    }
  }
}
