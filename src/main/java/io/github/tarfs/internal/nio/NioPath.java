package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.tree.EntryPath;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What this package needs of a path in an archive. */
public interface NioPath extends Path, EntryPath {
  FileSystemCore core();

  /** What a child's name follows in its path. */
  byte[] childPrefix();

  /** Another path in the same file system, which starts from {@code base} if there is one. */
  NioPath withKey(byte[] key, long hint, @Nullable TarDirectoryStream base);

  static ProviderMismatchException mismatch(Path foreign) {
    return new ProviderMismatchException(
        "not a path in a tar archive: "
            + Objects.requireNonNull(foreign)
            + "; make one from its string, as in resolve(other.toString())");
  }

  static boolean follows(LinkOption... options) {
    for (LinkOption option : options) {
      Objects.requireNonNull(option);
    }
    return options.length == 0;
  }
}
