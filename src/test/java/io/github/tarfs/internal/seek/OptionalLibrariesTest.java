package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.internal.codec.Compression;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OptionalLibrariesTest {
  /** Sees our classes and the JDK's, and no library. */
  private static final class Bare extends URLClassLoader {
    final List<String> sought = new ArrayList<>();

    Bare() {
      super(
          new URL[] {home(Compression.class), home(Probe.class)},
          ClassLoader.getPlatformClassLoader());
    }

    private static URL home(Class<?> type) {
      return type.getProtectionDomain().getCodeSource().getLocation();
    }

    @Override
    protected synchronized Class<?> findClass(String name) throws ClassNotFoundException {
      sought.add(name.replace(Compression.class.getPackageName() + ".", ""));
      return super.findClass(name);
    }

    Object call(String method, String argument) throws ReflectiveOperationException {
      return loadClass(Probe.class.getName())
          .getMethod(method, String.class)
          .invoke(null, argument);
    }
  }

  /** Runs in the bare loader. */
  public static final class Probe {
    private Probe() {}

    public static String detect(String hex) {
      byte[] head = HexFormat.of().parseHex(hex);
      return Compression.detect(head, head.length).label();
    }

    public static String write(String format) {
      try {
        byte[] raw = Samples.compress(Compression.valueOf(format), new byte[1 << 20]);
        return format.equals("NONE") ? "" + raw.length : read(Compression.valueOf(format), raw);
      } catch (IOException e) {
        return e.getMessage();
      }
    }

    public static String size(String file) throws IOException {
      return read(Compression.LZ4, Files.readAllBytes(Path.of(file)));
    }

    public static String open(String format) {
      return read(Compression.valueOf(format), new byte[100]);
    }

    private static String read(Compression format, byte[] raw) {
      try (Decompressed source = Samples.open(format, raw);
          Decompressed again = Samples.reopen(raw, Samples.seekPoints(source))) {
        return "" + Samples.readAll(again).length;
      } catch (IOException e) {
        return e.getMessage();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"NONE", "GZIP"})
  void plainAndGzipLookForNoLibrary(String format) throws Exception {
    try (Bare loader = new Bare()) {
      assertEquals("1048576", loader.call("write", format));
      assertEquals(
          List.of(),
          loader.sought.stream().filter(name -> name.matches("(org|com)\\..*")).toList());
    }
  }

  @ParameterizedTest
  @CsvSource({
    "BZIP2,org.apache.commons:commons-compress",
    "LZIP,org.tukaani:xz",
    "COMPRESS,org.apache.commons:commons-compress",
    "XZ,org.tukaani:xz",
    "LZMA,org.tukaani:xz",
    "ZSTD,com.github.luben:zstd-jni"
  })
  void aMissingLibraryIsNamed(Compression format, String coordinates) throws Exception {
    String expected =
        format.label() + " needs an optional library: add the dependency " + coordinates;
    try (Bare loader = new Bare()) {
      assertEquals(expected, loader.call("open", format.name()));
      if (format.writable()) {
        assertEquals(expected, loader.call("write", format.name()));
      }
    }
  }

  @Test
  void detectionLoadsNoCodec() throws Exception {
    try (Bare loader = new Bare()) {
      assertEquals("xz", loader.call("detect", "fd377a585a000004"));
      assertEquals(
          List.of(),
          loader.sought.stream()
              .filter(name -> name.matches("(org|com)\\..*|.*(coder|Codecs|Inflate)"))
              .toList());
    }
  }

  @Test
  void lz4NeedsNoLibrary(@TempDir Path directory) throws Exception {
    Samples.filter(directory, "lz4 -c", Samples.mixed(1, 3 << 20));
    try (Bare loader = new Bare()) {
      assertEquals("" + (3 << 20), loader.call("size", directory.resolve("out").toString()));
    }
  }
}
