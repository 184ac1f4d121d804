package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.internal.commit.ArchiveWriter;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.RangeServer;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What only a process of its own can show: signals, pipes, locales, terminals, loaded classes. */
@EnabledOnOs(OS.LINUX)
class ProcessTest {
  private static final List<String> QUICK = List.of("-XX:TieredStopAtLevel=1", "-XX:-UsePerfData");

  @TempDir Path directory;

  private Process start(Object... arguments) throws IOException {
    // A shell starts background jobs with SIGINT ignored, which the JVM would inherit.
    Tools.require("env");
    List<String> command = new ArrayList<>(List.of("env", "--default-signal=INT"));
    command.addAll(List.of(Tools.java(QUICK, Main.class, arguments)));
    return Tools.process(command.toArray()).directory(directory.toFile()).start();
  }

  /** Runs a script in which {@code tarfs} is the command. */
  private Tools.Result script(String locale, String script) throws IOException {
    Tools.require("bash");
    String java = "'" + String.join("' '", Tools.java(QUICK, Main.class)) + "'";
    Files.writeString(directory.resolve("script"), "tarfs() { " + java + " \"$@\"; }\n" + script);
    return Tools.attempt(directory, Map.of("LC_ALL", locale), "bash", "script");
  }

  private void signal(String name, Process process) throws IOException {
    Tools.run(directory, "bash", "-c", "kill -" + name + " " + process.pid());
  }

  private void assertEndsSilently(int status, Process process) throws Exception {
    try {
      assertTrue(process.waitFor(2, TimeUnit.MINUTES));
      assertEquals("", new String(process.getErrorStream().readAllBytes(), UTF_8));
      assertEquals(status, process.exitValue());
    } finally {
      process.destroyForcibly();
    }
  }

  @ParameterizedTest
  @CsvSource({"INT, 130, a.tar", "TERM, 143, a.tar!/in.tar!/", "TERM, 143, new.tar.gz"})
  @Tag("slow")
  void aSignalWhileWaitingForInputChangesNothing(String signal, int status, String place)
      throws Exception {
    try (TarFileSystem tar = TarFileSystems.create(directory.resolve("a.tar"))) {
      Trees.archive(tar.getPath("/in.tar"), "old", "old");
    }
    Trees.write(directory, "f", "new");
    Map<String, String> before = Trees.contents(directory);
    Process process = start("add", place, "f", "-", "--name", "big");
    try (OutputStream in = process.getOutputStream()) {
      in.write(new byte[4 << 20]); // more than a pipe holds, so the command is well under way
      in.flush();
      signal(signal, process);
      assertEndsSilently(status, process);
    }
    assertEquals(before, Trees.contents(directory));
  }

  @ParameterizedTest
  @ValueSource(strings = {"-", "fifo"})
  @Tag("slow")
  void aSignalEndsAWaitForAPipeSoThatTheCommandCanTidyUp(String pipe) throws Exception {
    Path archive = Trees.archive(directory.resolve("a.tar"), "a", "1", "f", "x".repeat(8 << 20));
    Tools.run(directory, "mkfifo", "fifo");
    Process process = start("extract", pipe, "-C", "out");
    try (OutputStream in =
        pipe.equals("-")
            ? process.getOutputStream()
            : Files.newOutputStream(directory.resolve(pipe))) {
      in.write(Files.readAllBytes(archive), 0, 6 << 20);
      in.flush();
      signal("TERM", process);
      assertEndsSilently(143, process);
    }
    assertEquals(Map.of("a", "1"), Trees.contents(directory.resolve("out")));
  }

  @Test
  @Tag("slow")
  void aSignalEndsAWaitForAServerSoThatTheCommandCanTidyUp() throws Exception {
    Path archive = Trees.archive(directory.resolve("a.tar"), "a", "1", "f", "x".repeat(32 << 20));
    Path out = Files.createDirectory(directory.resolve("out"));
    int stallAt = 16 << 20;
    try (RangeServer server = RangeServer.plain()) {
      server.fault =
          call -> {
            call.stalls = true;
            if (call.start <= stallAt && stallAt < call.end) {
              call.breakAfter = stallAt - call.start;
            }
          };
      Process process =
          start("extract", server.put("/a.tar", Files.readAllBytes(archive)), "-C", out);
      while (process.isAlive()
          && (Archives.names(out).size() < 2
              || server.calls.stream().allMatch(call -> call.breakAfter == Long.MAX_VALUE))) {
        Thread.sleep(10);
      }
      Thread.sleep(500); // for the last bytes before the stall
      signal("TERM", process);
      assertEndsSilently(143, process);
    }
    assertEquals(Map.of("a", "1"), Trees.contents(out));
  }

  @Test
  @Tag("slow")
  void aSignalEndsAPackIntoAPipeThatNobodyReads() throws Exception {
    // More than a pipe holds, and so little that it is written only as the archive ends.
    Files.write(directory.resolve("f"), Trees.randomBytes(1, 100_000));
    Tools.run(directory, "mkfifo", "fifo");
    Process process = start("create", "fifo", "f", "--compression", "gzip");
    try (InputStream reader = Files.newInputStream(directory.resolve("fifo"))) {
      assertEquals(1000, reader.readNBytes(1000).length);
      signal("TERM", process);
      assertEndsSilently(143, process);
    }
  }

  /** The names come to several times what a pipe and the command's buffer hold. */
  @Test
  @Tag("slow")
  void aSignalEndsACommandWhoseListOfNamesNobodyReads() throws Exception {
    for (int i = 0; i < 1500; i++) {
      Trees.write(directory, "d/" + "n".repeat(240) + i, "");
    }
    Process process = start("create", "-v", "a.tar", "d");
    while (process.isAlive() && process.getInputStream().available() == 0) {
      Thread.sleep(10);
    }
    Thread.sleep(500); // for the pipe to fill up
    signal("TERM", process);
    assertEndsSilently(143, process);
    assertEquals(List.of("d"), Archives.names(directory));
  }

  @ParameterizedTest
  @ValueSource(strings = {"old.tar.xz", "new.tar.xz"})
  @Tag("slow")
  void aSignalDuringALongRewriteChangesNothing(String archive) throws Exception {
    Trees.archive(directory.resolve("old.tar.xz"), "old", "old");
    Files.write(directory.resolve("slow"), Trees.randomBytes(1, 32 << 20));
    Map<String, String> before = Trees.contents(directory);
    Process process = start("add", archive, "slow");
    while (process.isAlive() && !Files.exists(directory.resolve("." + archive + ".tarfs-new"))) {
      Thread.sleep(10);
    }
    signal("TERM", process);
    assertEndsSilently(143, process);
    assertEquals(before, Trees.contents(directory));
  }

  @Test
  @Tag("slow")
  void anErrorInTheMiddleOfAPackEndsTheProcess() throws Exception {
    Trees.write(directory, "f", "new");
    Trees.write(
        directory,
        "broken/" + ArchiveWriter.class.getName().replace('.', '/') + ".class",
        "no class");
    Process process =
        Tools.process(
                (Object[])
                    Tools.java(
                        List.of("-Xbootclasspath/a:broken"), Main.class, "add", "a.tar", "f"))
            .directory(directory.toFile())
            .start();
    try {
      assertTrue(process.waitFor(2, TimeUnit.MINUTES));
      assertTrue(
          new String(process.getErrorStream().readAllBytes(), UTF_8).contains("ClassFormatError"));
      assertEquals(1, process.exitValue());
      assertFalse(Files.exists(directory.resolve("a.tar")));
    } finally {
      process.destroyForcibly();
    }
  }

  @Test
  void aClosedPipeIsNoErrorButAFullDiskIs() throws IOException {
    Tools.require("cat", "head");
    Trees.archive(directory.resolve("a.tar"), "f", "x".repeat(1 << 20));
    assertEquals(
        new Tools.Result(1, "x 141\n", "tarfs: standard output: No space left on device\n"),
        script(
            "C",
            """
            tarfs cat <(cat a.tar) f | head -c 1; echo " ${PIPESTATUS[0]}"
            tarfs ls a.tar >/dev/full
            """));
  }

  @ParameterizedTest
  @ValueSource(strings = {"C", "C.UTF-8"})
  @Tag("slow")
  void namesAreExactInAnyLocale(String locale) throws IOException {
    Tools.require("tar");
    assertEquals(
        new Tools.Result(0, "l\\xe9\n日本\n12\nl\\351\n12", ""),
        script(
            locale,
            """
            set -e
            latin=$'l\\xe9'
            mkdir wö; cd wö; printf 1 >日本; printf 2 >"$latin"
            tarfs add -v é.tar 日本 "$latin"
            tarfs cat -q é.tar 日本 "$latin"; echo
            tar -tf é.tar "$latin"
            tarfs extract -q é.tar -C ü
            cat ü/日本 "ü/$latin"
            cd ..; rm -r wö
            """));
  }

  @Test
  @Tag("slow")
  void onlyATerminalGetsAProgressBar() throws IOException {
    Tools.require("script");
    String add = "{ head -c 1M /dev/zero; sleep 2; } | tarfs add a.tar - --name f";
    Tools.Result result =
        script(
            "C",
            "export -f tarfs; TERM=xterm SHELL=$BASH script -qec '" + add + "' /dev/null; " + add);
    assertTrue(
        result.out().matches("(?s).*Adding \\[[-#]{20}\\]  1.0 MiB.*\r\033\\[K"), result.out());
    assertEquals("", result.err());
  }

  @ParameterizedTest
  @CsvSource({"a.tar, ''", "a.tar.gz, Gzip"})
  void listingLoadsNoCodecItDoesNotNeed(String name, String needed) throws IOException {
    Path archive = Trees.archive(directory.resolve(name), "f", "f");
    String loaded =
        Tools.attempt(
                directory,
                Map.of(),
                (Object[]) Tools.java(List.of("-verbose:class"), Main.class, "ls", archive))
            .out();
    assertTrue(loaded.contains("\nf\n"));
    for (String codec : List.of("Gzip", "Bzip2", "Xz", "Zstd", "Lz4", "Lzma", "Lzw")) {
      assertEquals(codec.equals(needed), loaded.contains("." + codec + "Decoder "), codec);
      assertFalse(loaded.contains("." + codec + "Encoder "), codec);
    }
    for (String library :
        List.of("org.apache.commons.compress.", "org.tukaani.", "com.github.luben.")) {
      assertFalse(loaded.contains("] " + library), library);
    }
  }

  @Test
  @Tag("large")
  void theLauncherBuildsOnceAndAgainAfterAnEdit() throws IOException {
    Tools.require("mvn");
    Tools.Result result =
        script(
            "C",
            """
            set -e
            mkdir 'clöne 1' elsewhere
            (cd '%s'; cp -r pom.xml .mvn META-INF-services bin src "$OLDPWD/clöne 1")
            ln -s '../clöne 1/bin/tarfs' elsewhere/t
            export JAVA_HOME='%s'
            echo piped | elsewhere/t add a.tar.zst - --name é
            echo built >&2
            elsewhere/t cat a.tar.zst é
            truncate -s 2G large
            for archive in a.tar.zst 'large!/d' a.txz -; do
              TARFS_JAVA_OPTS='-XX:+PrintCommandLineFlags --version' elsewhere/t ls "$archive" 2>&1 |
                grep -o 'StopAtLevel\\|Tier4Compile'
            done
            rm large
            echo edited >&2
            touch 'clöne 1/pom.xml'
            cd elsewhere; ./t --version | cut -c 1-7
            cd ..; rm -r 'clöne 1' elsewhere
            """
                .formatted(Path.of("").toAbsolutePath(), System.getProperty("java.home")));
    String building = "tarfs: building, which takes a moment...\n";
    assertEquals(
        new Tools.Result(
            0,
            "piped\nStopAtLevel\n" + "Tier4Compile\n".repeat(3) + "tarfs 0\n",
            building + "built\nedited\n" + building),
        result);
  }

  @Test
  @Tag("slow")
  void theZstdLibraryIsUnpackedIntoTmpdir() throws IOException {
    Path unusable = Files.createFile(directory.resolve("unusable"));
    Object[] command =
        Tools.java(
            List.of("-Djava.io.tmpdir=" + unusable), Main.class, "create", "a.tzst", "unusable");
    Tools.Result result = Tools.attempt(directory, Map.of("TMPDIR", "" + directory), command);
    assertEquals(0, result.exit(), result.err());
  }
}
