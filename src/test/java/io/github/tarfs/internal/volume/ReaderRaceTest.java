package io.github.tarfs.internal.volume;

import static io.github.tarfs.internal.commit.Scenario.ARCHIVE;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.commit.Scenario;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Disk;
import io.github.tarfs.testing.PositionalChannel;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.NonWritableChannelException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOBiConsumer;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A reader that opens while another file system writes sees the old tree or the new. */
class ReaderRaceTest {
  private static final TarOptions PLAIN = TarOptions.defaults();

  @TempDir Path directory;

  /** A file that has each of its states for as many calls as {@code stateAt} says. */
  private static final class Changing extends PositionalChannel {
    private final IntFunction<byte[]> stateAt;
    private int calls;

    Changing(IntFunction<byte[]> stateAt) {
      this.stateAt = stateAt;
    }

    @Override
    public long size() {
      return stateAt.apply(calls++).length;
    }

    @Override
    public int read(ByteBuffer into, long position) {
      byte[] state = stateAt.apply(calls++);
      if (position >= state.length) {
        return -1;
      }
      int count = (int) Math.min(into.remaining(), state.length - position);
      into.put(state, (int) position, count);
      return count;
    }

    @Override
    public int write(ByteBuffer from, long position) {
      throw new NonWritableChannelException();
    }

    @Override
    public FileChannel truncate(long size) {
      throw new NonWritableChannelException();
    }

    @Override
    public void force(boolean metaData) {}

    @Override
    protected void implCloseChannel() {}
  }

  /** Every state that a writer takes a file through, and the trees that it commits. */
  private static final class History {
    final List<byte[]> states = new ArrayList<>();
    final Set<Set<String>> trees = new HashSet<>();
    final Disk disk;
    boolean failCommit;

    History(byte[] archive) {
      disk = new Disk(Scenario.only(archive));
      states.add(archive);
      disk.fate =
          step -> {
            if (note() && failCommit) {
              failCommit = false;
              return Disk.Result.FAILED;
            }
            return Disk.Result.DONE;
          };
    }

    /** Records the file, and tells whether the last write was of a commit's first block. */
    boolean note() throws IOException {
      byte[] before = states.get(states.size() - 1);
      byte[] now = disk.files().get(ARCHIVE).array();
      int at = Arrays.mismatch(before, now);
      Set<String> tree = Archives.tree(now).keySet();
      boolean commit = !Archives.tree(before).keySet().containsAll(tree);
      trees.add(tree);
      if (commit) {
        for (int torn : new int[] {at, at + 200}) {
          byte[] half = now.clone();
          Arrays.fill(half, torn, torn + 200, (byte) 0);
          states.add(half);
        }
      }
      if (at >= 0) {
        states.add(now);
      }
      return commit;
    }
  }

  private static void putPair(TarFileSystem tar, String name, int size) throws IOException {
    Archives.put(tar, name + "1", 10);
    Archives.put(tar, name + "2", size);
  }

  private static Named<History> history(
      String name, byte[] archive, IOBiConsumer<TarFileSystem, History> changes)
      throws IOException {
    History history = new History(archive);
    try (TarFileSystem tar = TarFileSystems.open(history.disk.path(ARCHIVE))) {
      changes.accept(tar, history);
    }
    history.note();
    return Named.of(name, history);
  }

  static Stream<Named<History>> histories() throws IOException {
    byte[] padded = Arrays.copyOf(Archives.tar(1000, "one", "two"), 10240);
    IOBiConsumer<TarFileSystem, History> twoCommits =
        (tar, history) -> {
          putPair(tar, "a", 10);
          tar.commit();
          putPair(tar, "b", 20_000);
        };
    return Stream.of(
        history("two commits", padded, twoCommits),
        history("the first commits", new byte[10240], twoCommits),
        history("a marker that moves", padded, (tar, history) -> putPair(tar, "a", 1_600_000)),
        history(
            "the same bytes rolled back twice",
            padded,
            (tar, history) -> {
              for (int i = 0; i < 2; i++) {
                putPair(tar, "a", 300_000);
                tar.rollback();
              }
            }),
        history(
            "a commit that is taken back",
            padded,
            (tar, history) -> {
              putPair(tar, "a", 20_000);
              putPair(tar, "b", 20_000);
              history.failCommit = true;
              assertThrows(IOException.class, tar::commit);
              tar.rollback();
            }));
  }

  private static void assertSeesACommit(
      History history, TarOptions options, IntUnaryOperator stateAt, String when)
      throws IOException {
    int last = history.states.size() - 1;
    Changing file =
        new Changing(call -> history.states.get(Math.min(last, stateAt.applyAsInt(call))));
    try (TarFileSystem tar = assertDoesNotThrow(() -> TarFileSystems.open(file, options), when)) {
      Set<String> names = Set.copyOf(Archives.names(tar.getPath("/")));
      assertTrue(history.trees.contains(names), when + ": " + names);
      for (String warning : tar.warnings()) {
        assertTrue(warning.contains("unfinished append"), when + ": " + warning);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("histories")
  void whereverTheWriterGetsOnBetweenTwoReads(History history) throws IOException {
    int count = history.states.size();
    for (TarOptions options :
        List.of(PLAIN, PLAIN.withIgnoreZeros(true), PLAIN.withSalvage(true))) {
      for (int first = 0; first < count; first++) {
        for (int calls = 1; calls < 16; calls++) {
          int from = first;
          int pause = calls;
          String when = "state " + from + " for " + pause + " calls, then ";
          assertSeesACommit(history, options, call -> from + call / pause, when + "each next");
          for (int next = first + 1; next < Math.min(count, first + 8); next++) {
            int to = next;
            assertSeesACommit(history, options, call -> call < pause ? from : to, when + to);
          }
        }
      }
    }
  }

  @ParameterizedTest
  @MethodSource("histories")
  void anIndexThatIsSavedMeanwhileHoldsNoHalfState(History history) throws IOException {
    Path index = directory.resolve("index");
    TarOptions indexed = PLAIN.withIgnoreZeros(true).withIndex(index);
    byte[] end = history.states.get(history.states.size() - 1);
    for (int first = 0; first < history.states.size(); first++) {
      int from = first;
      Files.deleteIfExists(index);
      assertSeesACommit(history, indexed, call -> from + call / 3, "saving in state " + from);
      assertSeesACommit(history, indexed, call -> from + call / 2, "using in state " + from);
      try (TarFileSystem tar = TarFileSystems.open(end, indexed)) {
        assertEquals(Archives.tree(end), Archives.tree(tar));
      }
    }
  }
}
