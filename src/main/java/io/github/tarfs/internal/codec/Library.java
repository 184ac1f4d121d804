package io.github.tarfs.internal.codec;

import java.io.IOException;

/** An optional dependency, named by strings so that asking about it links none of its classes. */
enum Library {
  COMMONS_COMPRESS(
      "org.apache.commons:commons-compress",
      "org.apache.commons.compress",
      "org.apache.commons.compress.compressors.CompressorInputStream"),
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

  void require(Compression format) throws IOException {
    Module self = Library.class.getModule();
    try {
      // Initialising zstd-jni loads its native code, which can fail by itself.
      self.addReads(Class.forName(probe, true, Library.class.getClassLoader()).getModule());
    } catch (ClassNotFoundException e) {
      String hint = self.isNamed() ? " and run with --add-modules " + module : "";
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
