package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.transfer.ends.SkipReason;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.apache.commons.io.function.IOSupplier;

/** The caller's part in a copy. It is called on the caller's thread alone. */
public interface Observer {
  boolean accepts(Path source, IOSupplier<BasicFileAttributes> attributes) throws IOException;

  /** Tells whether {@link #accepts} asks the caller, who may go by what has been copied so far. */
  boolean hasFilter();

  boolean isCancelled();

  void progress(Path source, long entries, long bytes, long totalBytes);

  void skipped(Path source, SkipReason reason, String message);

  void warning(String message);
}
