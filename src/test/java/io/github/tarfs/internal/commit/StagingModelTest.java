package io.github.tarfs.internal.commit;

import static io.github.tarfs.internal.commit.Scenario.ARCHIVE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TarOptions.Sparse;
import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.commit.Faults.Kind;
import io.github.tarfs.internal.format.AppendMarker;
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
import org.apache.commons.io.IOUtils;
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
  private Path archive;
  private boolean isLocal;
  private boolean durable;
  private TarOptions options;
  private TarFileSystem tar;
  private ModelTree model;
  private OtherProgram other;

  /** The file as the last commit or rollback left it. */
  private byte[] settled;

  static LongStream seeds() {
    return LongStream.range(0, Long.getLong("tarfs.model.seeds", 24));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  @Tag("slow")
  void everyArchiveHoldsWhatWasCommitted(long seed) throws IOException {
    Tools.require("tar", "python3");
    random = new Random(new Random(seed).nextLong());
    Scale.halvings = 6 + random.nextInt(3);
    byte[] zeros = new byte[1024 + random.nextInt(2) * 777];
    settled = seed % 8 == 7 ? Archives.gzip(zeros) : zeros;
    durable = random.nextInt(8) > 0;
    options =
        TarOptions.defaults()
            .withDurable(durable)
            .withSparse(random.nextInt(4) == 0 ? Sparse.ALWAYS : Sparse.AUTO);
    disk = new Disk(Scenario.only(settled));
    disk.hasFileKeys = seed % 8 != 3;
    isLocal = seed % 16 == 6; // where no fault is injected
    archive = isLocal ? Files.write(directory.resolve("local"), settled) : disk.path(ARCHIVE);
    other = new OtherProgram(archive);
    tar = TarFileSystems.open(archive, options);
    int largest = List.of(64 << 10, 1 << 20, 4 << 20, 16 << 20).get(random.nextInt(4));
    model = new ModelTree(tar, random, Scale.of(largest));
    int pace = List.of(8, 25, 100).get((int) (seed % 3));
    for (int done = 1; done < OPERATIONS; done++) {
      switch (random.nextInt(5 * pace)) {
        case 0 -> commit();
        case 1, 2 -> commitUnder(anyFaults(Kind.values()));
        case 3 -> changeUnderFaults();
        case 4 -> writeOutDuringChanges();
        case 5 -> {
          commit();
          model.changeAwkwardly();
          commitUnderEverLaterFaults();
        }
        case 6 -> doSomethingRare();
        default -> change();
      }
    }
    commit();
    tar.close();
    extractAll();
  }

  private void doSomethingRare() throws IOException {
    switch (random.nextInt(5)) {
      case 0 -> copyArchiveIntoItself();
      case 1 -> commitWithNextWriterClose();
      case 2 -> {
        writeFaults().fail(tar::rollback);
        model.compareChannels();
        rollBack();
      }
      default -> letOtherProgramIn();
    }
  }

  private void change() throws IOException {
    model.change();
    long staged = Files.size(archive) - settled.length;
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

  private void changeSeveral() throws IOException {
    for (int i = 0; i < 5; i++) {
      model.change();
    }
  }

  private Faults anyFaults(Kind... kinds) {
    int soundSteps = random.nextInt(1 + random.nextInt(random.nextBoolean() ? 12 : 150));
    return new Faults(disk, random, kinds[random.nextInt(kinds.length)], soundSteps);
  }

  private Faults writeFaults() {
    return anyFaults(Kind.ONCE, Kind.FULL, Kind.FLAKY, Kind.DEAD, Kind.UNCHECKED);
  }

  private void changeUnderFaults() throws IOException {
    if (writeFaults().fail(this::changeSeveral)) {
      if (random.nextInt(3) == 0) {
        letOtherProgramIn();
      } else {
        rollBack();
      }
    }
  }

  private void commit() throws IOException {
    if (!isLocal) {
      tar.commit();
    } else {
      Path otherName = Files.createLink(directory.resolve("other"), archive);
      tar.commit();
      if (!Files.isSameFile(archive, otherName)) {
        assertArrayEquals(settled, Files.readAllBytes(otherName));
      }
      Files.delete(otherName);
    }
    committed();
  }

  private void commitUnderEverLaterFaults() throws IOException {
    Kind kind = anyFaults(Kind.values()).kind;
    int soundSteps = 0;
    while (!tryCommit(new Faults(disk, random, kind, soundSteps))) {
      soundSteps += 1 + random.nextInt(1 + soundSteps / 4);
      if (random.nextInt(6) == 0) {
        model.deleteNewest();
      }
    }
  }

  private void commitUnder(Faults faults) throws IOException {
    if (!tryCommit(faults)) {
      for (int more = random.nextInt(6); more > 0; more--) {
        model.change();
      }
      switch (random.nextInt(8)) {
        case 0 -> {}
        case 1, 2, 3 -> commit();
        default -> commitUnder(anyFaults(Kind.values()));
      }
    }
  }

  /** Returns false if the changes are still pending. */
  private boolean tryCommit(Faults faults) throws IOException {
    int stepsPerLook = random.nextInt(4) == 0 ? 1 : 20;
    faults.bystander =
        () -> {
          if (random.nextInt(stepsPerLook) == 0) {
            model.compareChannels(); // while their bytes move
          }
        };
    if (!faults.fail(tar::commit)) {
      if (faults.kind == Kind.UNREADABLE && !Files.exists(tar.getPath("/"))) {
        model.compareChannelsUnless("open it again");
        model.committed();
        reopen();
      }
      committed();
      return true;
    } else if (faults.forceFailed) {
      afterFailedForce(faults.count > 1);
      return true;
    }
    assertHolds(model.expectedOfLastCommit(), stored());
    model.compareTree();
    model.compareChannels();
    return false;
  }

  /** A force that failed on a draft can be tried again, and one on the archive cannot. */
  private void afterFailedForce(boolean undoingFailedToo) throws IOException {
    if (!undoingFailedToo) {
      assertHolds(model.expectedOfLastCommit(), stored());
    }
    try {
      tar.commit();
    } catch (IOException e) {
      assertTrue(Faults.isSpoilt(e), e::toString);
      if (!undoingFailedToo) {
        rollBack();
      } else if (writeFaults().fail(tar::rollback)) {
        if (treeOf(stored()).equals(model.expected(true))) {
          model.committed();
        }
        reopen();
      } else {
        rolledBack();
      }
      return;
    }
    committed();
  }

  @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
  private void committed() throws IOException {
    model.committed();
    model.compareChannels();
    settle();
    if (durable && !isLocal) {
      assertHolds(model.expected(true), disk.afterPowerCut(random, 0, 0).get(ARCHIVE).array());
    }
    Files.write(directory.resolve(commits.size() + ".tar"), settled);
    commits.add(new Expected(model.expected(true), model.expected(false)));
  }

  /** A rollback drops the changes even when it fails. */
  private void rollBack() throws IOException {
    writeFaults().fail(tar::rollback);
    rolledBack();
  }

  private void rolledBack() throws IOException {
    model.rolledBack();
    settle();
  }

  private void reopen() throws IOException {
    IOUtils.closeQuietly(tar);
    tar = TarFileSystems.open(archive, options);
    model.reopened(tar);
    settle();
  }

  private void settle() throws IOException {
    model.compareTree();
    settled = stored();
    assertHolds(model.expectedOfLastCommit(), settled);
  }

  private void copyArchiveIntoItself() throws IOException {
    try {
      model.copyIn(archive);
    } catch (IOException e) {
      assertTrue(e.getMessage().contains("copied into itself"), e::toString);
      rollBack();
    }
  }

  /** Whatever the other program leaves stays, through a commit, a rollback and closing. */
  private void letOtherProgramIn() throws IOException {
    AppendMarker marker = other.marker();
    byte[] before = stored();
    switch (marker == null || other.isPublished(marker) ? 0 : random.nextInt(4)) {
      case 0 -> other.addSignature();
      case 1 -> other.addMember(marker);
      case 2 -> other.replaceMarker(marker);
      default -> other.cut(Math.min(settled.length, marker.position()));
    }
    byte[] left = stored();
    if (left.length < before.length) {
      model.compareChannelsUnless("cut short");
    }
    IOException refusal =
        assertThrows(
            IOException.class,
            () -> {
              Files.createDirectory(tar.getPath("late"));
              tar.commit();
            });
    assertTrue(
        refusal.getMessage().matches(".*(has changed|cut short|rolled back).*"), refusal::toString);
    IOUtils.closeQuietly(tar::rollback);
    IOUtils.closeQuietly(tar);
    assertArrayEquals(left, stored());
    other.restore(settled);
    reopen();
  }

  /** A writer that comes between the commit point and the clearing up keeps its marker. */
  private void commitWithNextWriterClose() throws IOException {
    byte[][] left = {null};
    disk.fate =
        step -> {
          AppendMarker marker = step == Step.FORCE ? other.marker() : null;
          if (marker != null && other.isPublished(marker)) {
            disk.fate = later -> Result.DONE;
            other.replaceMarker(marker);
            left[0] = stored();
          }
          return Result.DONE;
        };
    commit();
    disk.fate = step -> Result.DONE;
    if (left[0] != null) {
      assertArrayEquals(left[0], stored());
      reopen();
    }
  }

  private byte[] stored() throws IOException {
    return other.read();
  }

  private static void assertHolds(Map<String, String> tree, byte[] archive) throws IOException {
    assertEquals(tree, treeOf(archive));
  }

  private static Map<String, String> treeOf(byte[] archive) throws IOException {
    try (TarFileSystem again = TarFileSystems.open(archive)) {
      return ModelTree.found(again.getPath("/"), true);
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
    IOUtils.closeQuietly(tar);
    Scale.halvings = 0;
  }
}
