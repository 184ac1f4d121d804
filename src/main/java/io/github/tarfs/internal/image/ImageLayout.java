package io.github.tarfs.internal.image;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.NamedFile;
import io.github.tarfs.internal.location.StorageKind;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.jspecify.annotations.Nullable;

/** The files of a saved image, in a directory of any provider. No name leads out of it. */
public final class ImageLayout {
  private static final int MOST_DOCUMENT_BYTES = 4 << 20;
  private static final int MOST_JSON_BYTES = 64 << 20;

  private final Path root;
  private final String name;
  private final String prefix;
  private long jsonBytes;

  /** Calls the layout {@code name}, and puts {@code prefix} before the names of its files. */
  public ImageLayout(Path root, String name, String prefix) throws IOException {
    requireJackson();
    this.root = FileLocation.realPath(root);
    this.name = name;
    this.prefix = prefix;
  }

  private static void requireJackson() throws IOException {
    Module own = ImageLayout.class.getModule();
    try {
      own.addReads(Class.forName("com.fasterxml.jackson.core.StreamReadConstraints").getModule());
    } catch (ClassNotFoundException e) {
      throw new IOException(
          "images need an optional library: add the dependency"
              + " com.fasterxml.jackson.core:jackson-core, 2.15 or later"
              + (own.isNamed() ? ", and run with --add-modules com.fasterxml.jackson.core" : ""),
          e);
    }
  }

  FileSystemException failure(String problem) {
    return new FileSystemException(name, null, Keys.printable(problem));
  }

  boolean has(String file) throws IOException {
    return StorageKind.exists(root.resolve(file), LinkOption.NOFOLLOW_LINKS);
  }

  /** The regular file that holds the blob. */
  NamedFile find(Blob blob) throws IOException {
    if (blob.hasMalformedDigest()) {
      throw failure("'" + blob.digest() + "' is not a digest");
    }
    Path file;
    try {
      Path relative = root.getFileSystem().getPath(blob.name()).normalize();
      if (relative.getRoot() != null || relative.startsWith("..")) {
        throw outside(blob);
      }
      file = FileLocation.realPath(root.resolve(relative));
    } catch (NoSuchFileException e) {
      throw withCause(
          failure(
              "the blob "
                  + (blob.digest().isEmpty()
                      ? blob.name()
                      : blob.digest() + " (" + blob.name() + ")")
                  + " is missing"),
          e);
    } catch (InvalidPathException e) {
      throw withCause(failure("'" + blob.name() + "' is not a path"), e);
    }
    if (!file.startsWith(root)) {
      throw outside(blob);
    }
    if (!StorageKind.attributes(file, BasicFileAttributes.class).isRegularFile()) {
      throw failure("'" + blob.name() + "' is not a regular file");
    }
    return new NamedFile(file, prefix + Keys.printable(blob.name()), 0);
  }

  private FileSystemException outside(Blob blob) {
    return failure("'" + blob.name() + "' leads outside the layout");
  }

  Json read(Blob blob) throws IOException {
    byte[] bytes;
    try (Source file = FileLocation.at(find(blob).path()).open()) {
      bytes =
          new SourceStream(file, 0)
              .readNBytes(jsonBytes > MOST_JSON_BYTES ? 0 : MOST_DOCUMENT_BYTES + 1);
    }
    jsonBytes += bytes.length;
    if (bytes.length > MOST_DOCUMENT_BYTES) {
      throw failure(blob.name() + " exceeds the limit of 4 MiB for a JSON document");
    } else if (jsonBytes > MOST_JSON_BYTES) {
      throw failure("its JSON documents exceed the limit of 64 MiB");
    }
    try {
      return Json.parse(bytes);
    } catch (IOException e) {
      throw withCause(failure(blob.name() + " cannot be read as JSON: " + e.getMessage()), e);
    }
  }

  /** The image that the tag and the platform choose; either may be null. */
  public Image choose(@Nullable String tag, @Nullable String platform) throws IOException {
    return new ImageChoice(this, Catalogue.of(this))
        .choose(tag, platform == null ? null : ImagePlatform.parse(platform));
  }
}
