package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;
import static io.github.tarfs.internal.location.Siblings.ASIDE;
import static io.github.tarfs.internal.location.Siblings.DRAFT;
import static io.github.tarfs.internal.location.Siblings.REVOKED;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.base.Closer;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A writer's draft on an SFTP server, which also stands in for a lock. Nothing there tells a dead
 * writer from a slow one, so nobody waits, and whoever is overtaken can do no harm:
 *
 * <ul>
 *   <li>A writer creates its draft, empty, and then lists the others. Of any two writers, at least
 *       one therefore sees the other.
 *   <li>Only one that saw none writes in place. Its append counts if its draft is there afterwards.
 *   <li>One that saw any rewrites. It revokes their drafts by renaming them, then checks that the
 *       archive is unchanged, and then renames its own.
 *   <li>A revoked draft stays until its owner is done or the archive has been replaced, since the
 *       owner may still be writing in place.
 * </ul>
 */
final class SftpDraft implements Closeable {
  /** A draft that has not grown for so long is not worth the room that ours needs. */
  private static final long IDLE_NANOS = TimeUnit.MINUTES.toNanos(10);

  final Path path;

  private final Path file;
  private Siblings rivals;
  private @Nullable OutputStream stream;
  private boolean created;
  private boolean hasAccess;
  private boolean kept;

  SftpDraft(Path path, Path file) {
    this.path = path;
    this.file = file;
    this.rivals = new Siblings(file, List.of());
  }

  /** Shows other writers that we are at work, and tells whether there are none. */
  boolean announce(boolean replaces) throws IOException {
    try {
      create();
      if (replaces) {
        FileLocation.ifPermitted(this::copyAccess); // before anyone opens it
      }
    } catch (AccessDeniedException e) {
      created = false; // an append needs no right to the directory
    }
    rivals = Siblings.of(file).without(path);
    return rivals.startingWith(DRAFT).isEmpty();
  }

  private void create() throws IOException {
    created = true; // even if the reply gets lost
    open(CREATE_NEW, WRITE);
  }

  private OutputStream open(OpenOption... options) throws IOException {
    OutputStream opened = Sshd.on(path, () -> Files.newOutputStream(path, options));
    stream = opened;
    return opened;
  }

  private void copyAccess() throws IOException {
    FileLocation.copyPosixAccess(Sshd.unshared(file), path);
    hasAccess = true;
  }

  /** Removes the old files of finished rewrites, once the archive has been seen to be there. */
  void clearOldFiles() {
    rivals.clear(ASIDE);
  }

  /** The stream that fills the draft. Unlike a channel, it keeps many requests under way. */
  OutputStream fill(boolean replaces) throws IOException {
    if (!created) {
      throw new AccessDeniedException(path.toString());
    }
    OutputStream out = stream != null ? stream : open(WRITE, TRUNCATE_EXISTING);
    if (replaces && !hasAccess) {
      copyAccess();
    }
    for (Path rival : rivals.startingWith(DRAFT)) {
      FileLocation.ifPermitted(
          () -> {
            if (FileStamp.of(path).modified() - FileStamp.of(rival).modified() > IDLE_NANOS) {
              revoke(rival);
              Files.newOutputStream(revoked(rival), WRITE, TRUNCATE_EXISTING).close();
            }
          });
    }
    return out;
  }

  void closeStream() throws IOException {
    OutputStream open = stream;
    stream = null;
    Closer.closeAll(open);
  }

  /** Gives back the room of a rewrite that failed. */
  void empty() throws IOException {
    try {
      closeStream();
    } finally {
      // After an open that fails, SSHD's server can give two files one handle.
      if (!kept && Files.exists(path)) {
        FileLocation.ifPermitted(() -> open(WRITE, TRUNCATE_EXISTING));
      }
    }
  }

  boolean isRevoked() throws IOException {
    try {
      if (created) {
        FileStamp.of(path);
      }
      return false;
    } catch (NoSuchFileException e) {
      return true;
    }
  }

  /** Keeps the writers that we saw from committing, and tells whether there were any. */
  boolean revokeRivals() throws IOException {
    List<Path> drafts = rivals.startingWith(DRAFT);
    for (Path rival : drafts) {
      revoke(rival);
    }
    return !drafts.isEmpty();
  }

  private static void revoke(Path draft) throws IOException {
    try {
      if (!revoked(draft).equals(draft)) {
        Files.move(draft, revoked(draft));
      }
    } catch (IOException e) {
      if (!Files.notExists(draft)) {
        String reason = "cannot rename the draft of another writer; delete it if that one is dead";
        throw withCause(new FileSystemException(draft.toString(), null, reason), e);
      }
    }
  }

  private static Path revoked(Path draft) {
    String name = String.valueOf(draft.getFileName());
    return name.endsWith(REVOKED) ? draft : draft.resolveSibling(name + REVOKED);
  }

  /** Notes that the draft has become the archive, after which no rival that we saw matters. */
  void installed() {
    kept = true;
    clearOldFiles();
    for (Path rival : rivals.startingWith(DRAFT)) {
      FileLocation.ifPermitted(() -> remove(rival));
    }
  }

  /** Leaves the draft where it is, by which recovery knows a rewrite that was cut short. */
  void keep() {
    kept = true;
  }

  private static void remove(Path draft) throws IOException {
    if (!Files.deleteIfExists(draft)) {
      Files.deleteIfExists(revoked(draft));
    }
  }

  /** Never fails: what stays behind only makes the next commit a rewrite. */
  @Override
  public void close() {
    FileLocation.ifPermitted(this::closeStream);
    if (created && !kept) {
      FileLocation.ifPermitted(() -> remove(path));
    }
  }
}
