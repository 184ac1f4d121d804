package io.github.tarfs.internal.codec;

import java.io.IOException;

/** An optional dependency, named by strings so that asking about it links none of its classes. */
enum Library {
  COMMONS_COMPRESS(
      "org.apache.commons:commons-compress",
      "org.apache.commons.compress",
      "org.apache.commons.compress.compressors.CompressorInputStream"),
  LZ4("at.yawk.lz4:lz4-java", "org.lz4.java", "net.jpountz.lz4.LZ4Exception"),
  XZ("org.tukaani:xz", "org.tukaani.xz", "org.tukaani.xz.XZ"),
  ZSTD("com.github.luben:zstd-jni", "com.github.luben.zstd_jni", "com.github.luben.zstd.Zstd");

  private final String coordinates;
  private final String module;
  private final String probe;

  Library(String coordinates, String module, String probe) {
    this.coordinates = coordinates;
    this.module = module;
    this.probe = probe;
  }

  private void load() throws ClassNotFoundException {
    // Initialising zstd-jni loads its native code, which can fail by itself.
    Module loaded = Class.forName(probe, true, Library.class.getClassLoader()).getModule();
    Library.class.getModule().addReads(loaded);
  }

  boolean isPresent() {
    try {
      load();
      return true;
    } catch (ClassNotFoundException | LinkageError e) {
      return false;
    }
  }

  void require(Compression format) throws IOException {
    try {
      load();
    } catch (ClassNotFoundException e) {
      String hint =
          Library.class.getModule().isNamed() ? " and run with --add-modules " + module : "";
      throw new IOException(
          format.label() + " needs an optional library: add the dependency " + coordinates + hint,
          e);
    } catch (LinkageError e) {
      throw format.unusable(e);
    }
  }

  String coordinates() {
    return coordinates;
  }
}
