package io.github.tarfs.testing;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.CopyOption;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.commons.io.function.IORunnable;

/** One directory in memory, for one thread, that can fail any change and lose its power. */
public final class Disk extends FlatProvider {
  public enum Step {
    CREATE,
    WRITE,
    FORCE,
    TRUNCATE,
    MOVE,
    DELETE,
    FORCE_DIRECTORY
  }

  /** What becomes of one step. */
  public enum Result {
    DONE,
    /** Nothing is changed, and a force forgets the sectors it was to store. */
    FAILED,
    /** A write stops after half its sectors; a force stores everything and fails all the same. */
    FAILED_LATE,
    /** A write stops in the middle of a sector. */
    TORN,
    /** A force or a truncation reports success and does nothing. */
    IGNORED
  }

  public interface Fate {
    Result of(Step step) throws IOException;
  }

  public static final String FAULT = "injected fault";

  public Fate fate = step -> Result.DONE;
  public IORunnable beforeRead = () -> {};
  public boolean atomicMoves = true;
  public long bytesRead;
  public long bytesWritten;
  public long lowestWrite = Long.MAX_VALUE;
  public int openChannels;

  private final Map<String, DiskFile> seen = new TreeMap<>();
  private final Map<String, DiskFile> stored = new TreeMap<>();
  private final List<Consumer<Map<String, DiskFile>>> unforced = new ArrayList<>();

  @SuppressWarnings("ByteBufferBackingArray") // Each wraps a whole array.
  public Disk(Map<String, ByteBuffer> files) {
    files.forEach((name, content) -> seen.put(name, new DiskFile(content.array())));
    stored.putAll(seen);
  }

  /** The files as programs see them, which is also what killing the writer leaves. */
  public Map<String, ByteBuffer> files() {
    Map<String, ByteBuffer> files = new TreeMap<>();
    seen.forEach((name, file) -> files.put(name, ByteBuffer.wrap(file.content())));
    return files;
  }

  /** The files after a power cut that keeps unforced sectors and the rest at these rates. */
  public Map<String, ByteBuffer> afterPowerCut(Random random, double sectors, double metadata) {
    BooleanSupplier keep = () -> random.nextDouble() < metadata;
    Map<String, DiskFile> names = new TreeMap<>(stored);
    unforced.stream().filter(change -> keep.getAsBoolean()).forEach(change -> change.accept(names));
    Map<String, ByteBuffer> files = new TreeMap<>();
    names.forEach(
        (name, file) ->
            files.put(
                name,
                ByteBuffer.wrap(file.afterPowerCut(() -> random.nextDouble() < sectors, keep))));
    return files;
  }

  @Override
  DiskFile file(Path path) throws NoSuchFileException {
    DiskFile file = seen.get(nameOf(path));
    if (file == null) {
      throw new NoSuchFileException(path.toString());
    }
    return file;
  }

  private static String nameOf(Path path) {
    return path.toString().substring(1);
  }

  private static void failUnlessDone(Result result) throws IOException {
    if (result != Result.DONE && result != Result.IGNORED) {
      throw new IOException(FAULT);
    }
  }

  private void changeDirectory(Step step, Consumer<Map<String, DiskFile>> change)
      throws IOException {
    failUnlessDone(fate.of(step));
    change.accept(seen);
    unforced.add(change);
  }

  @Override
  public FileChannel newFileChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    String name = nameOf(path);
    if (options.contains(CREATE_NEW)) {
      if (seen.containsKey(name)) {
        throw new FileAlreadyExistsException(name);
      }
      DiskFile created = new DiskFile(new byte[0]);
      changeDirectory(Step.CREATE, names -> names.put(name, created));
    }
    return new Channel(name.isEmpty() ? null : file(path));
  }

  @Override
  public void delete(Path path) throws IOException {
    file(path);
    changeDirectory(Step.DELETE, names -> names.remove(nameOf(path)));
  }

  @Override
  public void move(Path from, Path to, CopyOption... options) throws IOException {
    DiskFile file = file(from);
    if (!atomicMoves && List.of(options).contains(ATOMIC_MOVE)) {
      throw new AtomicMoveNotSupportedException(from.toString(), to.toString(), null);
    } else if (!atomicMoves) {
      delete(to);
    }
    changeDirectory(
        Step.MOVE,
        names -> {
          names.remove(nameOf(from));
          names.put(nameOf(to), file);
        });
  }

  private final class Channel extends PositionalChannel {
    /** Null for the directory. */
    private final DiskFile file;

    Channel(DiskFile file) {
      this.file = file;
      openChannels++;
    }

    @Override
    public long size() {
      return file.size();
    }

    @Override
    public int read(ByteBuffer into, long position) throws IOException {
      beforeRead.run();
      int count = file.read(position, into);
      bytesRead += Math.max(0, count);
      return count;
    }

    @Override
    public int write(ByteBuffer from, long position) throws IOException {
      Result result = fate.of(Step.WRITE);
      int count =
          switch (result) {
            case DONE, IGNORED -> from.remaining();
            case FAILED -> 0;
            case FAILED_LATE -> from.remaining() / 2 & -DiskFile.SECTOR;
            case TORN -> from.remaining() / 3;
          };
      file.write(Math.toIntExact(position), from, count);
      bytesWritten += count;
      lowestWrite = Math.min(lowestWrite, position);
      failUnlessDone(result);
      return count;
    }

    @Override
    public FileChannel truncate(long size) throws IOException {
      Result result = fate.of(Step.TRUNCATE);
      failUnlessDone(result);
      file.truncate(result == Result.IGNORED ? file.size() : size);
      return this;
    }

    @Override
    public void force(boolean metaData) throws IOException {
      Result result = fate.of(file == null ? Step.FORCE_DIRECTORY : Step.FORCE);
      boolean stores = result == Result.DONE || result == Result.FAILED_LATE;
      if (stores && file == null) {
        unforced.forEach(change -> change.accept(stored));
        unforced.clear();
      } else if (stores) {
        file.force();
      } else if (file != null && result != Result.IGNORED) {
        file.forgetSectors();
      }
      failUnlessDone(result);
    }

    @Override
    protected void implCloseChannel() {
      openChannels--;
    }
  }
}
