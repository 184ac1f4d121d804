package io.github.tarfs.cli;

import io.github.tarfs.internal.base.LocalNames;
import io.github.tarfs.internal.base.NameCharset;
import java.io.Console;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.util.Arrays;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/**
 * What Java hides of the process: the exact bytes of names whatever the locale, and what its
 * descriptors lead to. Linux tells; elsewhere Java's own answers stand.
 */
final class Host {
  private static final Path SELF = Path.of("/proc/self");
  private static final boolean NAMES_ARE_BYTES = File.separatorChar == '/';

  private Host() {}

  /** The arguments read as UTF-8, with any other byte kept. */
  static String[] exactArguments(String[] args) {
    if (LocalNames.isAscii(String.join("", args))) {
      return args;
    }
    String[] all;
    try {
      all = NameCharset.UTF8.decode(Files.readAllBytes(SELF.resolve("cmdline"))).split("\0", -1);
    } catch (IOException e) {
      return args;
    }
    int end = all.length - 1;
    String[] exact = Arrays.copyOfRange(all, Math.max(0, end - args.length), end);
    // They differ if the JVM took its arguments from a file.
    return asciiOf(exact).equals(asciiOf(args)) ? exact : args;
  }

  private static String asciiOf(String[] args) {
    return String.join("\0", args).replaceAll("[^\\p{ASCII}]", "");
  }

  /** The empty path, unless the locale has garbled Java's idea of the working directory. */
  static Path workingDirectory() {
    Path garbled = linkTarget(SELF.resolve("cwd"));
    return garbled != null && garbled.toString().indexOf(LocalNames.UNDECODABLE) >= 0
        ? garbled
        : Path.of("");
  }

  static Path path(String name) {
    Path exact =
        LocalNames.isAscii(name) || !NAMES_ARE_BYTES
            ? null
            : LocalNames.parse(name.replaceAll("/+(?=/|\\z)", ""));
    return exact != null ? exact : Path.of(name);
  }

  /** The reverse of {@link #path}, for a path of any file system. */
  static String name(Path path) {
    return NAMES_ARE_BYTES && path.getFileSystem().equals(FileSystems.getDefault())
        ? LocalNames.text(path)
        : path.toString();
  }

  /** The id of a user or group, which Java shows only as the hash code of its principal. */
  static @Nullable Long idOf(String name, boolean isGroup) {
    UserPrincipalLookupService accounts = FileSystems.getDefault().getUserPrincipalLookupService();
    IOFunction<String, UserPrincipal> find =
        isGroup ? accounts::lookupPrincipalByGroupName : accounts::lookupPrincipalByName;
    try {
      UserPrincipal named = find.apply(name);
      int id = named.hashCode();
      return find.apply(Integer.toString(id)).equals(named) ? Integer.toUnsignedLong(id) : null;
    } catch (IOException e) {
      return null;
    }
  }

  @SuppressWarnings("SystemConsoleNull") // It can be null, on the oldest and the newest Java.
  static boolean isTerminal(int descriptor) {
    Path file = linkTarget(SELF.resolve("fd").resolve(Integer.toString(descriptor)));
    if (file != null) {
      String name = file.toString();
      return name.startsWith("/dev/pts/")
          || name.startsWith("/dev/tty")
          || name.equals("/dev/console");
    }
    Console console = System.console();
    try {
      return console != null && (Boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException e) {
      return true; // before Java 22 there is a console only on a terminal
    }
  }

  static boolean isOutputPipe() {
    String name = String.valueOf(linkTarget(SELF.resolve("fd/1")));
    return name.startsWith("pipe:") || name.startsWith("socket:");
  }

  private static @Nullable Path linkTarget(Path link) {
    try {
      return Files.readSymbolicLink(link);
    } catch (IOException e) {
      return null;
    }
  }
}
