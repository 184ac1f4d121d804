package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Task;
import io.github.tarfs.internal.base.Workers;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.TargetDirectory;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executors;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/**
 * Reads small local files on other threads while the walk goes on, and hands the entries to the
 * copier a little later, in the same order and on the walk's thread. Only what the walk has chosen
 * is opened. It only saves time: a file that a reader fails at is left to the copier.
 */
final class ReaderPool implements Walker.Visitor, Closeable {
  private static final int THREADS = Math.min(3, Runtime.getRuntime().availableProcessors() - 1);
  private static final int BATCH_BYTES = 512 << 10;
  private static final int BATCH_ENTRIES = 64;

  /**
   * An entry on its way. {@code folder} is the directory itself, or the one that the entry is in.
   */
  private static final class Step {
    final SourceDirectory folder;
    final Entry entry;
    @Nullable Content content;

    Step(SourceDirectory folder, Entry entry) {
      this.folder = folder;
      this.entry = entry;
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Batch(List<Step> steps, byte[] bytes, Task<?> read) {}

  private final TreeSource source;
  private final EntryCopier copier;
  private final CopyProgress progress;
  private final Workers threads = new Workers(THREADS, "reader");
  private final Deque<Batch> running = new ArrayDeque<>();
  private final Deque<byte[]> spare = new ArrayDeque<>();
  private List<Step> steps = new ArrayList<>();
  private long bytes;
  private long files;

  /** Stays set if the copier fails. */
  private boolean handingOn;

  ReaderPool(TreeSource source, EntryCopier copier, CopyProgress progress) {
    this.source = source;
    this.copier = copier;
    this.progress = progress;
  }

  static boolean hasCores() {
    return THREADS > 0;
  }

  @Override
  public boolean directory(SourceDirectory folder) throws IOException {
    TargetDirectory parent = Objects.requireNonNull(folder.parent).place;
    // Where something may be in its way, only the copier can tell whether to enter it.
    if (files <= EntryCopier.FILES_BEFORE_THREADS || (parent != null && !parent.fresh)) {
      drain();
      return copier.directory(folder);
    }
    add(new Step(folder, folder.entry));
    return true;
  }

  @Override
  public void other(SourceDirectory parent, Entry entry) throws IOException {
    if (++files <= EntryCopier.FILES_BEFORE_THREADS) {
      copier.other(parent, entry);
    } else {
      add(new Step(parent, entry));
    }
  }

  private static boolean takes(Entry entry) {
    return entry.type() == EntryType.FILE
        && !entry.linked()
        && entry.size() <= ContentCopier.BUFFER;
  }

  private void add(Step step) throws IOException {
    long size = takes(step.entry) ? step.entry.size() : 0;
    if (bytes + size > BATCH_BYTES || steps.size() == BATCH_ENTRIES) {
      threads.execute(endBatch());
      collect(2 * THREADS + 1);
    }
    steps.add(step);
    bytes += size;
  }

  private Task<?> endBatch() {
    List<Step> full = steps;
    byte[] room = spare.isEmpty() ? new byte[BATCH_BYTES] : spare.pop();
    Task<?> read = new Task<>(Executors.callable(() -> read(full, room)));
    running.add(new Batch(full, room, read));
    steps = new ArrayList<>();
    bytes = 0;
    return read;
  }

  private void read(List<Step> batch, byte[] room) {
    int at = 0;
    for (Step step : batch) {
      if (takes(step.entry)) {
        ByteBuffer into = ByteBuffer.wrap(room, at, (int) step.entry.size()).slice();
        at += into.capacity();
        try (Content file = source.open(step.entry)) {
          file.fill(0, into);
        } catch (IOException e) {
          continue;
        }
        step.content = contentOf(into.flip());
      }
    }
  }

  private static Content contentOf(ByteBuffer bytes) {
    return new Content() {
      @Override
      public void fill(long position, ByteBuffer into) {
        int start = (int) Math.min(position, bytes.limit());
        into.put(bytes.slice(start, Math.min(into.remaining(), bytes.limit() - start)));
      }

      @Override
      public @Nullable SparseMap data() {
        return null;
      }

      @Override
      public void close() {}
    };
  }

  private void collect(int mostLeft) throws IOException {
    while (running.size() > mostLeft) {
      Batch batch = running.remove();
      handingOn = true;
      batch.read.await();
      for (Step step : batch.steps) {
        progress.checkCancelled();
        if (step.entry.isDirectory()) {
          copier.directory(step.folder);
        } else {
          copier.other(step.folder, step.entry, step.content);
        }
      }
      handingOn = false;
      spare.push(batch.bytes);
    }
  }

  /** Runs a walk that visits this. If the walk fails, the entries before that point still go on. */
  void serve(IORunnable walk) throws IOException {
    try {
      walk.run();
    } catch (IOException | RuntimeException e) {
      if (!handingOn) {
        drain();
      }
      throw e;
    }
    drain();
  }

  @Override
  public void drain() throws IOException {
    if (!steps.isEmpty()) {
      endBatch().run();
    }
    collect(0);
  }

  @Override
  public void close() {
    threads.stop();
  }
}
