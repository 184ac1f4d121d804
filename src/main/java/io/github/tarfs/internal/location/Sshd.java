package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;

import java.io.Closeable;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystem;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.apache.commons.io.function.IOSupplier;

/**
 * What NIO does not show of Apache SSHD's SFTP client. It is the user's dependency, of any version
 * and class loader, so it is reached by reflection, and any other SFTP provider does without.
 */
final class Sshd {
  private static final String CLIENT = "org.apache.sshd.sftp.client.SftpClient";
  private static final String POSIX_RENAME =
      "org.apache.sshd.sftp.client.extensions.openssh.OpenSSHPosixRenameExtension";

  private static final int NO_SUCH_FILE = 2;
  private static final int PERMISSION_DENIED = 3;

  private Sshd() {}

  /** Renames over a file in one step; false if the client or the server has no way to. */
  static boolean renameOver(Path from, Path to) throws IOException {
    FileSystem system = to.getFileSystem();
    ClassLoader loader = system.getClass().getClassLoader();
    try (Closeable client = (Closeable) system.getClass().getMethod("getClient").invoke(system)) {
      Class<?> type = Class.forName(POSIX_RENAME, false, loader);
      Object extension =
          Class.forName(CLIENT, false, loader)
              .getMethod("getExtension", Class.class)
              .invoke(client, type);
      if (extension == null || !type.getMethod("isSupported").invoke(extension).equals(true)) {
        return false;
      }
      type.getMethod("posixRename", String.class, String.class)
          .invoke(extension, from.toString(), to.toString());
      return true;
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof IOException io
          ? typed(io, from)
          : new IOException(e.getCause());
    } catch (ReflectiveOperationException | ClassCastException e) {
      return false;
    }
  }

  /** Makes a call on a file, whose failure SSHD would report by a status and with no name. */
  static <T> T on(Path file, IOSupplier<T> call) throws IOException {
    try {
      return call.get();
    } catch (IOException e) {
      throw typed(e, file);
    }
  }

  private static IOException typed(IOException failure, Path file) {
    Object status;
    try {
      status = failure.getClass().getMethod("getStatus").invoke(failure);
    } catch (ReflectiveOperationException e) {
      return failure;
    }
    if (status.equals(NO_SUCH_FILE)) {
      return withCause(new NoSuchFileException(file.toString()), failure);
    }
    return status.equals(PERMISSION_DENIED)
        ? withCause(new AccessDeniedException(file.toString()), failure)
        : failure;
  }

  /** A path caches attributes while a call uses it, so two threads must not share one. */
  static Path unshared(Path path) {
    return path.getFileSystem().getPath(path.toString());
  }
}
