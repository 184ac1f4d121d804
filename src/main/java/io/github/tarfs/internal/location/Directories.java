package io.github.tarfs.internal.location;

import static java.nio.file.StandardOpenOption.READ;

import io.github.tarfs.internal.bytes.ChannelStore;
import io.github.tarfs.internal.bytes.Store;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** Makes a change of names survive a power cut. */
final class Directories {
  private Directories() {}

  static void forceParentOf(Path file) throws IOException {
    Path directory = file.toAbsolutePath().getParent();
    if (directory == null || !StorageKind.isUnix(file)) {
      return; // Windows and most providers cannot open a directory, nor need to.
    }
    Store opened;
    try {
      opened =
          StorageKind.of(file).isLocal()
              ? LocalLocation.openToRead(directory)
              : ChannelStore.of(FileChannel.open(directory, READ));
    } catch (IOException | UnsupportedOperationException e) {
      return;
    }
    try (opened) {
      opened.force();
    } catch (IOException e) {
      if (!meansUnsupported(String.valueOf(e.getMessage()))) {
        throw e;
      }
    }
  }

  /** CIFS and some FUSE file systems answer EINVAL or ENOTSUP, which Java shows only as text. */
  private static boolean meansUnsupported(String message) {
    if (message.contains("Invalid argument") || message.contains("not supported")) {
      return true;
    }
    // The text follows the locale. Forcing /dev/null gives that of EINVAL.
    try (Store device = LocalLocation.openToRead(Path.of("/dev/null"))) {
      device.force();
      return false;
    } catch (IOException e) {
      return message.equals(e.getMessage());
    }
  }
}
