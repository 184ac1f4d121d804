package io.github.tarfs.cli;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Fault;
import java.io.IOException;
import java.nio.file.Files;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that only reads, and so can also look into a container image. */
abstract class ReadingCommand extends Subcommand {
  @Option(
      names = "--image",
      order = COMMON - 3,
      description = "ARCHIVE is a container image: use its root file system.")
  boolean image;

  @Option(
      names = "--tag",
      paramLabel = "NAME",
      order = COMMON - 2,
      description = "Which image of several, such as app:1.0.")
  @Nullable String tag;

  @Option(
      names = "--platform",
      paramLabel = "OS/ARCH",
      order = COMMON - 1,
      description = "Which platform of several, such as linux/arm64.")
  @Nullable String platform;

  @Override
  boolean readsImage() {
    return image;
  }

  /** The library opens a file of no bytes, since programs start from one. */
  final void refuseNoBytes(TarFileSystem archive) throws IOException {
    // A store that is read-only has no free space, so its size is that of the archive.
    if (!image && Files.getFileStore(archive.getPath("/")).getTotalSpace() == 0) {
      throw new TarFormatException(archive.toString(), 0, null, Fault.noBytes().problem());
    }
  }

  @Override
  TarOptions options(Shell shell) {
    if (!image && (tag != null || platform != null)) {
      throw new IllegalArgumentException("--tag and --platform need --image");
    }
    TarOptions options = super.options(shell);
    options = tag == null ? options : options.withTag(tag);
    return platform == null ? options : options.withPlatform(platform);
  }
}
