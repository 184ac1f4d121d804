package io.github.tarfs.internal.base;

import java.io.IOException;
import org.apache.commons.io.function.IOSupplier;

/**
 * Who reads the messages: a program's author, or the user of the command line. A message is put
 * into words once, where it arises, so that no later step has to find the advice among file names.
 */
public final class Audience {
  /** Holds for all threads, since a command has its JVM to itself. */
  private static volatile boolean commandLine;

  private Audience() {}

  /** Runs a command, whose messages name flags. */
  public static <T> T ofCommandLine(IOSupplier<T> command) throws IOException {
    commandLine = true;
    try {
      return command.get();
    } finally {
      commandLine = false;
    }
  }

  /** The words for whoever reads them. For a plain option, {@link Option} has them. */
  public static String choose(String forLibrary, String forCommandLine) {
    return commandLine ? forCommandLine : forLibrary;
  }
}
