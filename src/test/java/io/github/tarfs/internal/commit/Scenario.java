package io.github.tarfs.internal.commit;

import static io.github.tarfs.testing.Archives.put;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.function.IOConsumer;

/** An archive, and changes to it that end in a commit or a rollback. */
public record Scenario(
    String name,
    Map<String, ByteBuffer> files,
    IOConsumer<TarFileSystem> changes,
    boolean commits) {
  public static final String ARCHIVE = "a.tar";

  private static final IOConsumer<TarFileSystem> APPEND =
      tar -> {
        put(tar, "new", 3000);
        put(tar, "one", 700);
      };

  private static final IOConsumer<TarFileSystem> REWRITE =
      APPEND.andThen(tar -> Files.delete(tar.getPath("two")));

  /** More than the staging buffer holds, so that bytes reach the file before the commit. */
  private static final IOConsumer<TarFileSystem> STAGE = tar -> put(tar, "staged", 300_000);

  public static Map<String, ByteBuffer> only(byte[] archive) {
    return Map.of(ARCHIVE, ByteBuffer.wrap(archive));
  }

  private static Scenario committing(
      String name, byte[] archive, IOConsumer<TarFileSystem> changes) {
    return new Scenario(name, only(archive), changes, true);
  }

  static List<Scenario> small() throws IOException {
    byte[] bare = Archives.tar(1000, "one", "two");
    byte[] padded = Arrays.copyOf(bare, 10240);
    int end = bare.length - 1024;
    return List.of(
        committing("append within the padding", padded, APPEND),
        committing("append that fills the padding", padded, tar -> put(tar, "new", 5632)),
        committing("append past the padding", bare, tar -> put(tar, "new", 20_000)),
        committing("append of one header", padded, tar -> put(tar, "empty", 0)),
        committing("append to an empty file", new byte[0], APPEND),
        committing("append without end blocks", Arrays.copyOf(bare, end), APPEND),
        committing("append with one end block", Arrays.copyOf(bare, end + 512), APPEND),
        committing("append with odd padding", Arrays.copyOf(bare, end + 1777), APPEND),
        committing("append with long padding", Arrays.copyOf(bare, 50_001), APPEND),
        committing("append after a crash", crashed(padded, APPEND), tar -> put(tar, "x", 9)),
        committing("rewrite", padded, REWRITE),
        committing("rewrite of gzip", Archives.gzip(padded), APPEND),
        committing("rewrite after a crash", crashed(padded, APPEND), REWRITE),
        new Scenario(
            "rewrite over an old draft",
            Map.of(ARCHIVE, ByteBuffer.wrap(padded), ".a.tar.tarfs-new", ByteBuffer.wrap(bare)),
            REWRITE,
            true),
        new Scenario("rollback after a crash", only(crashed(padded, APPEND)), APPEND, false));
  }

  /** Those that stage in place. */
  static List<Scenario> staging() throws IOException {
    byte[] bare = Archives.tar(1000, "one", "two");
    byte[] padded = Arrays.copyOf(bare, 10240);
    return List.of(
        committing("append after staging", padded, STAGE),
        committing("rewrite after staging", padded, STAGE.andThen(REWRITE)),
        new Scenario("rollback", only(padded), STAGE, false),
        new Scenario(
            "rollback without end blocks",
            only(Arrays.copyOf(bare, bare.length - 1024)),
            STAGE,
            false));
  }

  /** Those that move the marker, or take staged bytes back. */
  static List<Scenario> big() throws IOException {
    byte[] padded = Arrays.copyOf(Archives.tar(1000, "one", "two"), 10240);
    return List.of(
        committing("append of megabytes", padded, tar -> put(tar, "big", 3_200_000)),
        committing(
            "append of zeros over the old marker",
            padded,
            tar -> Files.write(tar.getPath("zeros"), Arrays.copyOf(padded, 1_700_000))),
        committing(
            "append that shrinks",
            crashed(padded, STAGE),
            tar -> {
              try (FileChannel file = FileChannel.open(tar.getPath("cut"), CREATE_NEW, WRITE)) {
                file.write(ByteBuffer.wrap(Archives.content("cut", 600_000)));
                file.truncate(5000);
              }
              APPEND.accept(tar);
            }),
        committing("big rewrite of gzip", Archives.gzip(padded), STAGE.andThen(STAGE)));
  }

  /** The archive as a writer leaves it that is killed with all but its first block written. */
  public static byte[] crashed(byte[] archive, IOConsumer<TarFileSystem> changes)
      throws IOException {
    Disk disk = new Disk(only(archive));
    byte[][] last = {archive, archive};
    disk.fate =
        step -> {
          if (step == Disk.Step.FORCE) {
            last[0] = last[1];
            last[1] = disk.files().get(ARCHIVE).array();
          }
          return Disk.Result.DONE;
        };
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      changes.accept(tar);
    }
    return last[0];
  }

  @Override
  public String toString() {
    return name;
  }
}
