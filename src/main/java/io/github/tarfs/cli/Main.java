package io.github.tarfs.cli;

import io.github.tarfs.internal.base.Audience;
import io.github.tarfs.internal.base.Cancellation;
import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/** The {@code tarfs} command. */
public final class Main {
  private Main() {}

  /**
   * Runs one command and exits.
   *
   * @param args the command and its arguments
   */
  public static void main(String[] args) {
    // Picocli would otherwise load java.sql and java.time for converters that nothing here needs.
    System.setProperty("picocli.converters.excludes", "java\\.sql\\..*,java\\.time\\..*");
    System.setProperty("picocli.disable.closures", "true");
    unpackZstdInto(System.getenv("TMPDIR"));
    Shell shell = Shell.ofProcess();
    Runtime.getRuntime().addShutdownHook(shell.interruption);
    int status = Status.FAILED;
    try {
      UrlArgument.adoptEnvironmentFor(args);
      status = run(shell, Host.exactArguments(args));
    } finally {
      shell.interruption.finished(status); // also after an Error, or the hook would wait for ever
    }
    // After a signal the JVM is exiting already, and this status could outrun the signal's.
    if (!shell.interruption.isRequested()) {
      System.exit(status);
    }
  }

  /** zstd-jni writes its native library to a temporary file, and does not know of TMPDIR. */
  private static void unpackZstdInto(@Nullable String directory) {
    if (directory != null && new File(directory).isDirectory() && new File(directory).canWrite()) {
      System.getProperties().putIfAbsent("ZstdTempFolder", directory);
    }
  }

  /** Runs one command, and returns its exit status. */
  static int run(Shell shell, String... args) {
    try {
      int status = Audience.ofCommandLine(() -> execute(shell, args));
      shell.out.flush();
      return status;
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      return Failure.report(e, shell);
    } finally {
      Cancellation.unbind();
      shell.progress.stop();
    }
  }

  private static int execute(Shell shell, String[] args) throws IOException {
    Subcommand command = args.length == 0 ? null : Commands.named(args[0]);
    if (command == null) {
      return Commands.executeOwn(shell, args);
    }
    // Building a parser is most of the start-up time, so only this command gets one.
    CommandLine parser = Commands.parser(command, shell).setCommandName("tarfs " + args[0]);
    String[] rest = Arrays.copyOfRange(args, 1, args.length);
    for (int i = 0; i < rest.length; i++) {
      rest[i] = ArchiveArgument.shieldStandardInput(rest[i]);
    }
    parser.parseArgs(rest);
    if (parser.isUsageHelpRequested()) {
      return Commands.printHelp(parser, shell);
    }
    if (command.quiet) {
      shell.progress.stop();
    }
    return command.run(shell);
  }
}
