import org.jspecify.annotations.NullMarked;

/** Tar archives as {@link java.nio.file.FileSystem}s. */
@NullMarked
@SuppressWarnings("requires-automatic") // lz4-java has only a name in its manifest.
module io.github.tarfs {
  requires org.apache.commons.io;
  requires static java.net.http;
  requires static org.jspecify;
  requires static org.apache.commons.compress;
  requires static org.tukaani.xz;
  requires static com.github.luben.zstd_jni;
  requires static com.fasterxml.jackson.core;
  requires static org.lz4.java;
  requires static info.picocli;

  exports io.github.tarfs;
  exports io.github.tarfs.entry;

  opens io.github.tarfs.cli to
      info.picocli;

  provides java.nio.file.spi.FileSystemProvider with
      io.github.tarfs.TarFileSystemProvider;
  provides java.net.spi.URLStreamHandlerProvider with
      io.github.tarfs.internal.url.TarUrlProvider;
}
