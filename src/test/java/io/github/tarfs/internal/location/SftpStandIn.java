package io.github.tarfs.internal.location;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.CopyOption;
import java.nio.file.FileSystem;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.apache.sshd.sftp.client.SftpClient;
import org.apache.sshd.sftp.client.extensions.openssh.OpenSSHPosixRenameExtension;

/**
 * SSHD's client in version 3, over any file system: no keys, no locks, whole seconds, and a move
 * that deletes its target first.
 */
class SftpStandIn extends Relay {
  private final boolean renamesOver;

  SftpStandIn(FileSystem behind, boolean renamesOver) {
    super(behind);
    this.renamesOver = renamesOver;
  }

  @Override
  public String getScheme() {
    return "sftp";
  }

  @Override
  Set<String> views() {
    return Set.of("basic", "posix", "owner");
  }

  @Override
  Object client() {
    OpenSSHPosixRenameExtension extension =
        new OpenSSHPosixRenameExtension() {
          @Override
          public String getName() {
            return "posix-rename@openssh.com";
          }

          @Override
          public SftpClient getClient() {
            throw new UnsupportedOperationException();
          }

          @Override
          public boolean isSupported() {
            return renamesOver;
          }

          @Override
          public void posixRename(String from, String to) throws IOException {
            change("rename over", () -> StorageKind.moveOver(real(path(from)), real(path(to))));
          }
        };
    return proxy(
        SftpClient.class, this, (method, real) -> method.equals("getExtension") ? extension : null);
  }

  @Override
  public void move(Path from, Path to, CopyOption... options) throws IOException {
    if (List.of(options).contains(StandardCopyOption.REPLACE_EXISTING)) {
      deleteIfExists(to);
    }
    super.move(from, to);
  }

  @Override
  public FileChannel newFileChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    step("open");
    return new Relayed(FileChannel.open(real(path), options), false) {
      @Override
      public FileLock tryLock(long at, long size, boolean shared) {
        throw new UnsupportedOperationException();
      }
    };
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    return proxy(
        type,
        super.readAttributes(path, type, options),
        (method, real) ->
            switch (method) {
              case "fileKey" -> null;
              case "lastModifiedTime" ->
                  FileTime.from(((FileTime) real.get()).to(TimeUnit.SECONDS), TimeUnit.SECONDS);
              default -> real.get();
            });
  }
}
