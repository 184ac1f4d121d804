package io.github.tarfs.cli;

import io.github.tarfs.entry.TarFormatException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;
import java.util.regex.PatternSyntaxException;
import org.apache.commons.io.IOUtils;
import picocli.CommandLine.ParameterException;

/** Turns whatever ended a command into one line and an exit status. */
final class Failure {
  private Failure() {}

  static int report(Throwable thrown, Shell shell) {
    Throwable failure =
        thrown instanceof UncheckedIOException || thrown instanceof DirectoryIteratorException
            ? Objects.requireNonNull(thrown.getCause())
            : thrown;
    if (shell.out.isClosedPipe()) {
      return Status.CLOSED_PIPE;
    }
    // What was printed before the failure belongs before the message.
    IOUtils.closeQuietly(shell.out::flush);
    if (!shell.interruption.isRequested()) {
      shell.say(UrlArgument.redact(describe(failure)));
    }
    if (System.getenv("TARFS_DEBUG") != null) {
      StringWriter trace = new StringWriter();
      failure.printStackTrace(new PrintWriter(trace));
      trace.toString().lines().forEach(line -> shell.say(line.replace("\t", "  ")));
    }
    if (failure instanceof ParameterException || failure instanceof IllegalArgumentException) {
      return Status.USAGE;
    } else if (failure instanceof NoSuchFileException) {
      return Status.MISSING;
    }
    return failure instanceof TarFormatException ? Status.DAMAGED : Status.FAILED;
  }

  private static String describe(Throwable failure) {
    String message = failure.getMessage();
    if (failure instanceof ParameterException usage) {
      String command = usage.getCommandLine().getCommandSpec().qualifiedName();
      // Redacted apart, or the end of a URL's query would swallow the start of the hint.
      return UrlArgument.redact(String.valueOf(message)) + "; see '" + command + " --help'";
    } else if (failure instanceof PatternSyntaxException pattern) {
      return "bad pattern '" + pattern.getPattern() + "': " + pattern.getDescription();
    } else if (failure instanceof FileSystemException file && file.getReason() == null) {
      return message + ": " + reason(file);
    } else if (failure instanceof OutOfMemoryError) {
      return "out of memory; allow more with TARFS_JAVA_OPTS=-Xmx8g, for example";
    } else if (message != null
        && (failure instanceof IOException || failure instanceof IllegalArgumentException)) {
      return message;
    }
    return "internal error: " + failure + "; TARFS_DEBUG=1 shows where";
  }

  /** NIO leaves the cause to the exception's type. */
  private static String reason(FileSystemException failure) {
    if (failure instanceof NoSuchFileException) {
      return "No such file or directory";
    } else if (failure instanceof AccessDeniedException) {
      return "Permission denied";
    } else if (failure instanceof FileAlreadyExistsException) {
      return "File exists";
    } else if (failure instanceof DirectoryNotEmptyException) {
      return "Directory not empty";
    }
    return failure instanceof NotDirectoryException
        ? "Not a directory"
        : failure.getClass().getSimpleName();
  }
}
