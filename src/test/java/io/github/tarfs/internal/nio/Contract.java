package io.github.tarfs.internal.nio;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertThrowsExactly;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.extension.TestExecutionExceptionHandler;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The fixture of the contract, whose every test runs on each {@link Subject}. */
@ParameterizedClass
@EnumSource(Subject.class)
abstract class Contract {
  static final String DIGITS = "0123456789";
  static final FileTime THEN = FileTime.fromMillis(1_000_000_000_000L);

  @Parameter Subject subject;
  @TempDir Path work;

  /** Skips what is left of a test once the merged view has refused a change. */
  @RegisterExtension
  final TestExecutionExceptionHandler skipAtChange =
      (context, failure) -> {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
          assumeFalse(
              isReadOnly()
                  && (cause instanceof ReadOnlyFileSystemException
                      || cause instanceof NonWritableChannelException));
        }
        throw failure;
      };

  Path root;

  /** Holds {@link #DIGITS}, with the time {@link #THEN} and mode 0640. */
  Path file;

  /** Holds the file "child" and the empty directory "sub". */
  Path dir;

  Path empty;
  Path missing;

  /** Symbolic links: to the file, to the directory, to what is missing, and to itself. */
  Path link;

  Path dirLink;
  Path dangling;
  Path loop;

  @BeforeEach
  final void makeFixture() throws IOException {
    assumeTrue(subject != Subject.DEFAULT || OS.LINUX.isCurrentOs());
    root = subject.open(work, Contract::fill);
    file = at("file");
    dir = at("dir");
    empty = at("empty");
    missing = at("missing");
    link = at("link");
    dirLink = at("dirLink");
    dangling = at("dangling");
    loop = at("loop");
  }

  private static void fill(Path root) throws IOException {
    Trees.write(root, "file", DIGITS, "dir/child", "child", "other", "other", "twin1", "twin");
    Files.createDirectory(root.resolve("dir/sub"));
    Files.createDirectory(root.resolve("empty"));
    Files.createLink(root.resolve("twin2"), root.resolve("twin1"));
    Map<String, String> links =
        Map.of("link", "file", "dirLink", "dir", "dangling", "missing", "loop", "loop");
    for (Map.Entry<String, String> link : links.entrySet()) {
      Files.createSymbolicLink(
          root.resolve(link.getKey()), root.getFileSystem().getPath(link.getValue()));
    }
    Files.setPosixFilePermissions(
        root.resolve("file"), PosixFilePermissions.fromString("rw-r-----"));
    Files.setLastModifiedTime(root.resolve("file"), THEN);
    Files.setLastModifiedTime(root.resolve("dir"), THEN);
  }

  /** Whatever a test did to an archive must also survive a commit. */
  @AfterEach
  final void closeFixture() throws IOException {
    if (root == null) {
      return;
    }
    try {
      if (root.getFileSystem() instanceof TarFileSystem tar) {
        Map<String, String> before = Trees.contents(root);
        tar.commit();
        assertEquals(before, Trees.contents(root));
      }
    } finally {
      subject.close(root);
    }
  }

  final Path at(String name) {
    return root.resolve(name);
  }

  final Path path(String text) {
    return root.getFileSystem().getPath(text);
  }

  final boolean isReadOnly() {
    return subject == Subject.TAR_MERGED;
  }

  final boolean has(Difference difference) {
    return difference.appliesTo(subject);
  }

  /** Ends the test here for a subject with that difference. */
  final void unless(Difference difference) {
    assumeFalse(has(difference), difference.name());
  }

  /** Asserts the exact exception, and that it names the path. */
  final void refused(Class<? extends FileSystemException> type, Path path, Executable action) {
    if (has(Difference.JIMFS_EXCEPTIONS)) {
      assertThrows(IOException.class, action);
    } else {
      assertEquals(path.toString(), assertThrowsExactly(type, action).getFile());
    }
  }

  static ByteBuffer bytes(String text) {
    return ByteBuffer.wrap(text.getBytes(StandardCharsets.ISO_8859_1));
  }

  /** What has been read into the buffer. */
  static String text(ByteBuffer buffer) {
    return StandardCharsets.ISO_8859_1.decode(buffer.duplicate().flip()).toString();
  }

  static void assertHolds(String expected, Path file) throws IOException {
    assertEquals(expected, Files.readString(file));
  }
}
