package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A command that has done less than the whole says so. */
class IncompleteWorkTest extends CommandTestBase {
  @Test
  void aFileThatChangesWhileItIsPackedShowsInTheStatus() throws IOException {
    Path file = Files.write(file("log"), new byte[8 << 20]);
    OutputStream growsTheFile =
        new OutputStream() {
          @Override
          public void write(int value) throws IOException {
            write(new byte[1], 0, 1);
          }

          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            Files.writeString(file, "more", StandardOpenOption.APPEND);
          }
        };
    ByteArrayOutputStream said = new ByteArrayOutputStream();
    Shell shell =
        new Shell(
            InputStream.nullInputStream(), growsTheFile, said, directory, Shell.Terminals.NONE);
    assertEquals(Status.NOTED, Main.run(shell, "create", "-", "log"));
    assertTrue(said.toString(UTF_8).contains("log: it changed while it was read"), said::toString);
  }

  @ParameterizedTest
  @ValueSource(strings = {"extract a.tar -C out", "extract a.tar d -C out", "extract - -C out"})
  void theDeletionsOfAnIncrementalArchiveAreWarnedOfOnce(String line) throws IOException {
    Trees.write(directory, "d/f", "x", "d/e/g", "y");
    Tools.run(directory, "tar", "-cf", "a.tar", "-g", "snapshot", "d");
    String said = pipe(Files.readAllBytes(file("a.tar")), line).err();
    assertTrue(said.lines().count() == 1 && said.contains("does not apply the deletions"), said);
    assertEquals(Trees.contents(file("d")), Trees.contents(file("out/d")));
  }

  /** A new file under that name would leave the caller holding an empty one. */
  @Test
  @EnabledOnOs(OS.LINUX)
  @Tag("slow")
  void standardOutputIsWrittenToAlsoByItsName() throws Exception {
    Trees.write(directory, "f", "x");
    Path output = Files.createFile(file("output"));
    try (InputStream held = Files.newInputStream(output)) {
      Process process =
          Tools.process((Object[]) Tools.java(List.of(), Main.class, "create", "/dev/stdout", "f"))
              .directory(directory.toFile())
              .redirectOutput(output.toFile())
              .start();
      assertEquals(Status.DONE, process.waitFor());
      assertEquals(Set.of("f"), Archives.tree(held.readAllBytes()).keySet());
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  @Tag("slow")
  void aFileOfAnotherInAStickyDirectoryGetsNoSecondName() throws IOException {
    assumeTrue(Files.getAttribute(directory, "unix:uid").equals(0));
    Tools.require("setpriv");
    Files.write(file("a.tar"), new RawTar().directory("d/").end().bytes());
    Trees.write(directory, "shared/d", "kept");
    Files.setAttribute(file("shared"), "unix:mode", 01777);
    Files.setAttribute(file("shared/d"), "unix:mode", 0666);
    Files.setAttribute(file("shared"), "unix:uid", 1);
    Files.setAttribute(file("shared/d"), "unix:uid", 1);
    List<String> command =
        new ArrayList<>(List.of("setpriv", "--bounding-set=-fowner", "--inh-caps=-fowner"));
    command.addAll(List.of(Tools.java(List.of(), Main.class, "extract", "a.tar", "-C", "shared")));
    Tools.Result result = Tools.attempt(directory, Map.of(), command.toArray());
    assertEquals(Status.FAILED, result.exit(), result.err());
    assertEquals(1, Files.getAttribute(file("shared/d"), "unix:nlink"));
  }

  /** Containers often run root without the right to give files away. */
  @ParameterizedTest
  @ValueSource(strings = {"-p", "d"})
  @EnabledOnOs(OS.LINUX)
  @Tag("slow")
  void anOwnerThatRootIsRefusedIsReported(String more) throws IOException {
    assumeTrue(Files.getAttribute(directory, "unix:uid").equals(0));
    Tools.require("setpriv");
    RawTar tar = new RawTar().directory("d/").file("d/f", "x").symlink("d/l", "f");
    Files.write(file("a.tar"), tar.end().bytes());
    List<String> command =
        new ArrayList<>(List.of("setpriv", "--bounding-set=-chown", "--inh-caps=-chown"));
    command.addAll(
        List.of(Tools.java(List.of(), Main.class, "extract", "a.tar", "--owners", more)));
    Tools.Result result = Tools.attempt(directory, Map.of(), command.toArray());
    assertEquals(Status.NOTED, result.exit(), result.err());
    for (String name : List.of("d", "d/f", "d/l")) {
      assertTrue(
          result.err().matches("(?s).*tarfs: " + name + ": [^\n]*the uid 1 could not be set.*"),
          result.err());
    }
  }
}
