package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Audience;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.host.AttributeRestorer;
import io.github.tarfs.internal.transfer.host.Umask;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * Which mode bits a copy keeps, and whether it has left anything open to all without being told to.
 */
final class ModePolicy {
  private static final int STICKY = 01000;
  private static final int OTHERS_WRITE = 02;
  private static final int MOST_REMEMBERED = 1000;

  private final int dropped;
  private final boolean watchful;

  /** A few of the entries that are open to all. A later member may close one again. */
  private final Set<Path> open = new LinkedHashSet<>();

  ModePolicy(Settings settings) throws IOException {
    dropped =
        (settings.setuidBits() ? 0 : AttributeRestorer.SET_ID_BITS)
            | (settings.permissions() == Settings.Permissions.UMASK ? STICKY | Umask.get() : 0);
    watchful = settings.permissions() == Settings.Permissions.SAME_WITH_WARNING;
  }

  Metadata apply(Entry entry, Metadata metadata) {
    if (!open.isEmpty()) {
      open.remove(entry.path());
    }
    if (metadata.type() == EntryType.SYMBOLIC_LINK) {
      return metadata;
    }
    int mode = metadata.mode() & ~dropped;
    if (watchful && open.size() < MOST_REMEMBERED && (mode & OTHERS_WRITE) != 0) {
      open.add(entry.path());
    }
    return mode == metadata.mode() ? metadata : metadata.withMode(mode);
  }

  void report(Observer observer) {
    if (!open.isEmpty()) {
      observer.warning(
          "entries such as "
              + Errors.shown(open.iterator().next())
              + " are now writable by everyone; "
              + Audience.choose("withSamePermissions(false)", "--no-same-permissions")
              + " applies the umask");
    }
  }
}
