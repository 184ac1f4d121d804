package io.github.tarfs.internal.commit;

import static io.github.tarfs.internal.commit.Scenario.ARCHIVE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TarOptions.Sparse;
import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Disk;
import io.github.tarfs.testing.Disk.Result;
import io.github.tarfs.testing.Disk.Step;
import io.github.tarfs.testing.Tools;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.output.ProxyOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random changes, commits and rollbacks, any of which may fail, with staging scaled down so that
 * small files reach all of it. GNU tar and Python extract the archive of every commit.
 */
@Isolated
class StagingModelTest {
  private static final int OPERATIONS = 500;
  private static final long MARKER_IN_END_BLOCK = 156;

  /** A marker that a fault has kept from being cleared can lie in the second end block. */
  private static final String GNU_TAR =
      """
      for a in *.tar; do
        quiet=$(tail -c 512 $a | grep -aq '^tarfs unfinished' && echo --warning=no-alone-zero-block)
        mkdir $a.gnu && tar $quiet -xf $a -C $a.gnu || exit
      done
      """;

  private static final String PYTHON =
      """
      import glob, tarfile
      for a in glob.glob('*.tar'):
          tarfile.open(a, errorlevel=2).extractall(a + '.python')
      """;

  /** Python makes a copy in place of a hard link whose name is taken. */
  private record Expected(Map<String, String> withLinks, Map<String, String> withoutLinks) {}

  @TempDir Path directory;

  private final List<Expected> commits = new ArrayList<>();
  private Random random;
  private Disk disk;
  private TarFileSystem tar;
  private ModelTree model;
  private long committedSize;

  static LongStream seeds() {
    return LongStream.concat(
        LongStream.range(0, Long.getLong("tarfs.model.seeds", 16)),
        LongStream.of(MARKER_IN_END_BLOCK));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  @Tag("slow")
  void everyArchiveHoldsWhatWasCommitted(long seed) throws IOException {
    Tools.require("tar", "python3");
    random = new Random(new Random(seed).nextLong());
    Scale.halvings = 6 + random.nextInt(3);
    byte[] zeros = new byte[1024 + random.nextInt(2) * 777];
    byte[] empty = seed % 8 == 7 ? Archives.gzip(zeros) : zeros;
    TarOptions options =
        TarOptions.defaults()
            .withDurable(random.nextInt(8) > 0)
            .withSparse(random.nextInt(4) == 0 ? Sparse.ALWAYS : Sparse.AUTO);
    committedSize = empty.length;
    disk = new Disk(Scenario.only(empty));
    try (TarFileSystem opened = TarFileSystems.open(disk.path(ARCHIVE), options)) {
      tar = opened;
      int largest = List.of(64 << 10, 1 << 20, 4 << 20, 16 << 20).get(random.nextInt(4));
      model = new ModelTree(tar, random, Scale.of(largest));
      int pace = List.of(8, 25, 100).get((int) (seed % 3));
      for (int done = 1; done < OPERATIONS; done++) {
        switch (random.nextInt(4 * pace)) {
          case 0, 1, 2 -> commit(random.nextInt(3) > 0);
          case 3 -> changeUnderFaultsOrRollBack();
          case 4 -> writeOutDuringChanges();
          case 5 -> {
            commit(false);
            model.changeAwkwardly();
            commit(true);
          }
          default -> change();
        }
      }
      commit(false);
    }
    extractAll();
  }

  private void change() throws IOException {
    model.change();
    long staged = Files.size(disk.path(ARCHIVE)) - committedSize;
    assertTrue(staged <= 2 * model.liveBytes() + Scale.of(32 << 20), staged + " bytes are staged");
  }

  private void writeOutDuringChanges() throws IOException {
    Map<String, String> expected = model.expected(true);
    ByteArrayOutputStream copy = new ByteArrayOutputStream();
    tar.writeTo(
        new ProxyOutputStream(copy) {
          @Override
          protected void beforeWrite(int count) throws IOException {
            if (copy.size() == 0) {
              changeSeveral();
            }
          }
        });
    assertHolds(expected, copy.toByteArray());
  }

  /** Runs a step on a disk that soon fails once, or refuses all writes. Returns any failure. */
  private IOException underFaults(IORunnable action) {
    int[] left = {random.nextInt(1 + random.nextInt(random.nextBoolean() ? 12 : 150))};
    boolean staysFull = random.nextBoolean();
    Result fault = random.nextBoolean() ? Result.FAILED : Result.FAILED_LATE;
    disk.fate =
        step -> {
          boolean fails =
              staysFull
                  ? step == Step.WRITE && left[0]-- <= 0
                  : step != Step.FORCE_DIRECTORY && left[0]-- == 0;
          return fails ? fault : Result.DONE;
        };
    try {
      action.run();
      return null;
    } catch (IOException e) {
      assertTrue(e.getMessage().contains(Disk.FAULT) || isSpoilt(e), e::toString);
      return e;
    } finally {
      disk.fate = step -> Result.DONE;
    }
  }

  private static boolean isSpoilt(IOException failure) {
    return failure.getMessage().contains("can only be rolled back");
  }

  private void commit(boolean withFaults) throws IOException {
    boolean[] forceFailed = {false};
    if (!withFaults) {
      tar.commit();
    } else if (underFaults(() -> watchedCommit(forceFailed)) != null) {
      assertArchiveIsThatOfLastCommit();
      if (forceFailed[0]) {
        rollBack();
        return;
      }
      model.compareTree();
      model.compareChannels();
      for (int more = random.nextInt(6); more > 0; more--) {
        model.change();
      }
      if (random.nextInt(8) > 0) {
        commit(random.nextBoolean());
      }
      return;
    }
    model.committed();
    model.compareTree();
    model.compareChannels();
    assertArchiveIsThatOfLastCommit();
    committedSize = stored().length;
    Files.write(directory.resolve(commits.size() + ".tar"), stored());
    commits.add(new Expected(model.expected(true), model.expected(false)));
  }

  /** Notes a failed force, after which the changes can only be rolled back. */
  private void watchedCommit(boolean[] forceFailed) throws IOException {
    Disk.Fate faults = disk.fate;
    int stepsPerLook = random.nextInt(4) == 0 ? 1 : 20;
    disk.fate =
        step -> {
          if (random.nextInt(stepsPerLook) == 0) {
            model.compareChannels(); // as another thread might, while their bytes move
          }
          Result result = faults.of(step);
          forceFailed[0] |= step == Step.FORCE && result != Result.DONE;
          return result;
        };
    tar.commit();
  }

  private void changeUnderFaultsOrRollBack() throws IOException {
    if (random.nextBoolean()) {
      underFaults(tar::rollback);
      model.compareChannels();
      rollBack();
    } else if (underFaults(this::changeSeveral) != null) {
      rollBack();
    }
  }

  private void changeSeveral() throws IOException {
    for (int i = 0; i < 5; i++) {
      model.change();
    }
  }

  /** A rollback drops the changes even when it fails. */
  private void rollBack() throws IOException {
    underFaults(tar::rollback);
    model.rolledBack();
    model.compareTree();
    assertArchiveIsThatOfLastCommit();
    committedSize = stored().length;
  }

  @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
  private byte[] stored() {
    return disk.files().get(ARCHIVE).array();
  }

  private void assertArchiveIsThatOfLastCommit() throws IOException {
    assertHolds(model.expectedOfLastCommit(), stored());
  }

  private static void assertHolds(Map<String, String> tree, byte[] archive) throws IOException {
    try (TarFileSystem again = TarFileSystems.open(archive)) {
      assertEquals(tree, ModelTree.found(again.getPath("/"), true));
    }
  }

  private void extractAll() throws IOException {
    Tools.run(directory, "sh", "-c", GNU_TAR);
    Tools.run(directory, "python3", "-W", "ignore::DeprecationWarning", "-c", PYTHON);
    for (int i = 0; i < commits.size(); i++) {
      Path gnu = directory.resolve(i + ".tar.gnu");
      assertEquals(commits.get(i).withLinks, ModelTree.found(gnu, true), gnu.toString());
      Path python = Files.createDirectories(directory.resolve(i + ".tar.python"));
      assertEquals(commits.get(i).withoutLinks, ModelTree.found(python, false), python.toString());
    }
  }

  @AfterEach
  void scaleBack() {
    Scale.halvings = 0;
  }
}
