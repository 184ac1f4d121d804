package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.Console;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URLDecoder;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * What Java hides of the process: the exact bytes of names whatever the locale, and what its
 * descriptors lead to. Linux tells; elsewhere Java's own answers stand.
 */
final class Host {
  private static final Path SELF = Path.of("/proc/self");
  private static final boolean NAMES_ARE_BYTES = File.separatorChar == '/';
  private static final char UNDECODABLE = 0xfffd;

  private Host() {}

  /** The arguments read as UTF-8, with any other byte kept. */
  static String[] exactArguments(String[] args) {
    if (Text.isAscii(String.join("", args))) {
      return args;
    }
    String[] all;
    try {
      all = Text.decode(Files.readAllBytes(SELF.resolve("cmdline"))).split("\0", -1);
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
    return garbled != null && garbled.toString().indexOf(UNDECODABLE) >= 0 ? garbled : Path.of("");
  }

  static Path path(String name) {
    if (Text.isAscii(name) || !NAMES_ARE_BYTES) {
      return Path.of(name);
    }
    // Only a URI can name a file by its bytes.
    Path path = Path.of(name.startsWith("/") ? "/" : "");
    for (String part : name.split("/", -1)) {
      if (!part.isEmpty()) {
        String escaped = HexFormat.of().withPrefix("%").formatHex(Text.encode(part));
        path = path.resolve(Path.of(URI.create("file:///" + escaped)).getFileName());
      }
    }
    return path;
  }

  /** The reverse of {@link #path}, for a path of any file system. */
  static String name(Path path) {
    String text = path.toString();
    if (text.indexOf(UNDECODABLE) < 0
        || !NAMES_ARE_BYTES
        || !path.getFileSystem().equals(FileSystems.getDefault())) {
      return text;
    }
    String uri = Path.of("/").resolve(path).toUri().getRawPath().replaceFirst("/$", "");
    String bytes = URLDecoder.decode(uri.replace("+", "%2B"), ISO_8859_1);
    return Text.decode(bytes.substring(path.isAbsolute() ? 0 : 1).getBytes(ISO_8859_1));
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
