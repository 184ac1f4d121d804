package io.github.tarfs.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** A writer in another process, which does as it is told line by line. */
public final class Child implements AutoCloseable {
  public static final String DONE = "done";

  private final Process process;
  private final BufferedReader answers;

  public Child() throws IOException {
    this(List.of(), Child.class);
  }

  /** Starts {@code main} in a JVM, behind the command {@code prefix}. */
  public Child(List<String> prefix, Class<?> main, Object... arguments) throws IOException {
    ProcessBuilder builder = Tools.process().redirectErrorStream(true);
    builder.command().addAll(prefix);
    List<String> quick = List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData");
    builder.command().addAll(List.of(Tools.java(quick, main, arguments)));
    process = builder.start();
    answers = process.inputReader(UTF_8);
  }

  /** The next line of output, or null once the process is gone. */
  public String line() throws IOException {
    return answers.readLine();
  }

  /** Returns {@link #DONE}, or the exception. */
  public String tell(String command) throws IOException {
    process.getOutputStream().write((command + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
    return line();
  }

  /** Sends SIGKILL, and leaves the output so far to be read. */
  public void kill() {
    process.toHandle().destroyForcibly();
    process.onExit().join();
  }

  @Override
  public void close() {
    kill();
    process.destroy();
  }

  public static void main(String[] arguments) throws IOException {
    BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    TarFileSystem tar = null;
    for (String line; (line = commands.readLine()) != null; ) {
      String[] words = line.split(" ", 2);
      try {
        switch (words[0]) {
          case "open" -> tar = TarFileSystems.open(Path.of(words[1]));
          case "put" -> Archives.put(tar, words[1], 100);
          case "stage" -> Archives.put(tar, words[1], 600_000);
          case "delete" -> Files.delete(tar.getPath(words[1]));
          case "commit" -> tar.commit();
          case "rollback" -> tar.rollback();
          case "close" -> tar.close();
          default -> throw new AssertionError(line);
        }
        System.out.println(DONE);
      } catch (IOException | RuntimeException e) {
        System.out.println(e + " " + Objects.toString(e.getCause(), ""));
      }
    }
  }
}
