package io.github.tarfs.internal.location;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystemException;
import org.jspecify.annotations.Nullable;

/** Where an archive lives: how to read it, and how to become its one writer. */
public interface ArchiveLocation extends Closeable {
  /** Opens the archive's bytes, once. The caller closes them. */
  Source open() throws IOException;

  /** What the archive looked like from outside when last opened or changed through this. */
  default FileStamp stamp() {
    return FileStamp.UNKNOWN;
  }

  boolean isWritable();

  /** Tells whether a read costs next to nothing, as opposed to a round trip. */
  default boolean hasCheapReads() {
    return false;
  }

  /** Tells, at next to no cost, whether the open file has been written to since {@link #stamp}. */
  default boolean wasWrittenTo() {
    return false;
  }

  /** Fails the reads that wait for a server, ahead of a close that their locks would hold up. */
  default void endWaits() {}

  /** Becomes the one writer, or fails if there is one or the archive has changed. */
  Lease lease() throws IOException;

  /** Makes the last replacement survive a power cut, unless that has been done. */
  default void forceName() throws IOException {}

  @Override
  default void close() throws IOException {}

  /** The error for an archive that someone else has changed. */
  static FileSystemException changed(String archive) {
    return new FileSystemException(
        archive, null, "the archive has changed since it was opened; open it again");
  }

  /** The right to change the archive. */
  interface Lease extends Closeable {
    /** The archive's own bytes, or null where it can only be replaced whole. */
    default @Nullable Store inPlace() {
      return null;
    }

    /** Removes the replacement that a crash may have left. */
    default void clearDraft() {}

    /**
     * Fails if the archive has been replaced or, unless {@code written} to by us, changed or taken
     * by another writer.
     */
    default void verify(boolean written) throws IOException {}

    /** Gives up the right, taking what we wrote in place as the archive's known state. */
    default void closeWritten(boolean undone) throws IOException {
      close();
    }

    /** Begins a new archive; {@code keepOld} says that the old one may be read after that is in. */
    Replacement replace(boolean keepOld) throws IOException;

    @Override
    default void close() throws IOException {}
  }

  /** A new archive being built. Closed without {@link #install}, it leaves nothing behind. */
  interface Replacement extends Closeable {
    /**
     * Where to write the new archive, once. The caller closes it. If it is to be {@code durable},
     * forcing may begin meanwhile.
     */
    OutputStream output(boolean durable) throws IOException;

    /** Does the slow part of installing, so that a last check can come just before the switch. */
    default void prepare(boolean durable) throws IOException {}

    /**
     * Puts the new bytes in the archive's place and opens them. If this fails, the old archive
     * stands. Sources of the old bytes keep working if that was asked for, and otherwise may fail.
     */
    Source install(boolean durable) throws IOException;
  }
}
