package io.github.tarfs.internal.location;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.Map;
import org.apache.commons.io.IOUtils;

/** The places that the suite runs on. */
public enum Storage {
  DISK,
  JIMFS,
  ZIP,
  POSIX_ZIP,
  SFTP_3,
  SFTP_6,
  SFTP_WITHOUT_EXTENSIONS,
  OPENSSH,
  WINDOWS,
  AWS,
  GOOGLE,
  AZURE;

  /** An empty directory, and the file system to close after it, if any. */
  public record Site(Path directory, FileSystem owned) implements Closeable {
    /** The same directory, on a provider that can fail each step. */
    Path faulty() {
      return directory instanceof StandInPath
          ? directory
          : new Relay(directory.getFileSystem()).path(directory.toString());
    }

    @Override
    public void close() throws IOException {
      IOUtils.close(owned);
    }
  }

  public boolean isBucket() {
    return this == AWS || this == GOOGLE || this == AZURE;
  }

  public boolean isSftp() {
    return this == SFTP_3 || this == SFTP_6 || this == SFTP_WITHOUT_EXTENSIONS || this == OPENSSH;
  }

  public Bucket newBucket() {
    return switch (this) {
      case AWS -> new AwsBucket();
      case GOOGLE -> new GoogleBucket();
      default -> new AzureBucket();
    };
  }

  /** Opens the place, with whatever it keeps on the disk in {@code temp}. */
  public Site open(Path temp) throws IOException {
    return switch (this) {
      case DISK -> new Site(temp, null);
      case JIMFS ->
          rootOf(
              Jimfs.newFileSystem(
                  Configuration.unix().toBuilder().setWorkingDirectory("/").build()));
      case ZIP, POSIX_ZIP ->
          rootOf(
              FileSystems.newFileSystem(
                  temp.resolve("outer.zip"),
                  Map.of("create", true, "enablePosixFileAttributes", this == POSIX_ZIP)));
      case SFTP_3, SFTP_6, SFTP_WITHOUT_EXTENSIONS, OPENSSH ->
          new Site(Sftp.show(temp, this), null);
      case WINDOWS ->
          new Site(new WindowsDisk(temp.getFileSystem().provider()).path(temp.toString()), null);
      case AWS, GOOGLE, AZURE -> new Site(newBucket().path("/"), null);
    };
  }

  private static Site rootOf(FileSystem system) {
    return new Site(system.getPath("/"), system);
  }
}
