package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Which mode bits a copy keeps, and whether it has left anything open to all without being told to.
 */
final class ModePolicy {
  private static final int STICKY = 01000;
  private static final int OTHERS_WRITE = 02;

  private final int dropped;
  private final boolean watchful;
  private @Nullable Path firstOpen;

  ModePolicy(Settings settings) throws IOException {
    dropped =
        (settings.setuidBits() ? 0 : AttributeRestorer.SET_ID_BITS)
            | (settings.permissions() == Settings.Permissions.UMASK ? STICKY | Umask.get() : 0);
    watchful = settings.permissions() == Settings.Permissions.SAME_WITH_WARNING;
  }

  Metadata apply(Entry entry, Metadata metadata) {
    if (metadata.type() == EntryType.SYMBOLIC_LINK) {
      return metadata;
    }
    int mode = metadata.mode() & ~dropped;
    if (watchful && firstOpen == null && (mode & OTHERS_WRITE) != 0) {
      firstOpen = entry.path();
    }
    return mode == metadata.mode() ? metadata : metadata.withMode(mode);
  }

  void report(Observer observer) {
    if (firstOpen != null) {
      observer.warning(
          "entries such as "
              + Errors.shown(firstOpen)
              + " are now writable by everyone; withSamePermissions(false) applies the umask");
    }
  }
}
