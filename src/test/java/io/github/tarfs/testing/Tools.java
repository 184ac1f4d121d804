package io.github.tarfs.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Runs outside programs. A test that needs a missing one is skipped, or fails under {@code
 * -Dtarfs.requireTools=true}.
 */
public final class Tools {
  private Tools() {}

  /** How a program ended. */
  public record Result(int exit, String out, String err) {}

  /** Skips or fails the test unless every program is on the PATH; "tar" must be GNU tar. */
  public static void require(String... programs) throws IOException {
    for (String program : programs) {
      boolean found =
          Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
              .anyMatch(directory -> Files.isExecutable(Path.of(directory).resolve(program)));
      if (found && program.equals("tar")) {
        found = attempt(Path.of("."), Map.of(), "tar", "--version").out().contains("GNU tar");
      }
      need(found, program + " is not installed");
    }
  }

  /** Skips or fails the test unless something that CI provides is there. */
  public static void need(boolean present, String otherwise) {
    if (Boolean.getBoolean("tarfs.requireTools")) {
      assertTrue(present, otherwise);
    }
    assumeTrue(present, otherwise);
  }

  /** Runs a program that must succeed with no warning, and returns its output. */
  public static String run(Path directory, Object... command) throws IOException {
    require(command[0].toString());
    Result result = attempt(directory, Map.of(), command);
    assertEquals("", result.err(), () -> Arrays.toString(command));
    assertEquals(0, result.exit(), () -> Arrays.toString(command));
    return result.out();
  }

  /** A process that inherits neither JVM options nor this machine's proxies and certificates. */
  public static ProcessBuilder process(Object... command) {
    ProcessBuilder builder = new ProcessBuilder();
    Arrays.stream(command).map(Object::toString).forEach(builder.command()::add);
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.matches("(?i).*_proxy|SSL_CERT_.*|JAVA_TOOL_OPTIONS"));
    return builder;
  }

  /** Runs a program, in a UTF-8 locale unless {@code environment} says otherwise. */
  public static Result attempt(Path directory, Map<String, String> environment, Object... command)
      throws IOException {
    Path out = Files.createTempFile("tool", ".out");
    Path err = Files.createTempFile("tool", ".err");
    ProcessBuilder builder =
        process(command)
            .directory(directory.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder.environment().put("LC_ALL", "C.UTF-8");
    builder.environment().putAll(environment);
    Process process = builder.start();
    try {
      process.getOutputStream().close();
      assertTrue(process.waitFor(9, TimeUnit.MINUTES), () -> Arrays.toString(command) + " hangs");
      return new Result(
          process.exitValue(),
          new String(Files.readAllBytes(out), UTF_8),
          new String(Files.readAllBytes(err), UTF_8));
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    } finally {
      process.destroyForcibly();
      Files.delete(out);
      Files.delete(err);
    }
  }

  /** The command that runs {@code main} in a new JVM like this one, on the test class path. */
  public static String[] java(List<String> jvmOptions, Class<?> main, Object... arguments) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add("--enable-native-access=ALL-UNNAMED"); // or Java 24 and later warn of zstd-jni
    command.addAll(jvmOptions);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    Arrays.stream(arguments).map(Object::toString).forEach(command::add);
    return command.toArray(String[]::new);
  }
}
