package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Pipeline;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.Entry;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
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
  private record Batch(List<Step> steps, byte[] bytes) {}

  private final Copy copy;
  private final EntryCopier copier;
  private final Pipeline<Batch> running = new Pipeline<>("reader", THREADS, 2 * THREADS + 1);
  private byte @Nullable [] spare;
  private List<Step> steps = new ArrayList<>();
  private long bytes;
  private long files;

  /** Stays set if the copier fails. */
  private boolean handingOn;

  ReaderPool(Copy copy, EntryCopier copier) {
    this.copy = copy;
    this.copier = copier;
  }

  /** A filter may go by what has been copied so far, and stripped names may meet. */
  static boolean suits(Settings.Selection selection) {
    return THREADS > 0 && selection.filter() == null && selection.strip() == 0;
  }

  @Override
  public boolean directory(SourceDirectory folder) throws IOException {
    TargetDirectory parent =
        copier.directories.enteredFor(Objects.requireNonNull(folder.parent), false);
    // Where something may be in its way, only the copier can tell whether to enter it.
    if (files <= EntryCopier.FILES_BEFORE_THREADS || (parent != null && !parent.fresh)) {
      drain();
      return copier.directory(folder);
    }
    add(new Step(folder, folder.entry()));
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
      running.add(BATCH_BYTES, endBatch());
      while (running.isFull()) {
        collect();
      }
    }
    steps.add(step);
    bytes += size;
  }

  private Callable<Batch> endBatch() {
    Batch batch = new Batch(steps, spare != null ? spare : new byte[BATCH_BYTES]);
    spare = null;
    steps = new ArrayList<>();
    bytes = 0;
    return () -> read(batch);
  }

  private Batch read(Batch batch) {
    int at = 0;
    for (Step step : batch.steps) {
      if (takes(step.entry)) {
        ByteBuffer into = ByteBuffer.wrap(batch.bytes, at, (int) step.entry.size()).slice();
        at += into.capacity();
        try (Content file = copy.source.open(step.entry)) {
          file.fill(0, into);
          boolean whole = !into.hasRemaining() && !file.hasChanged(step.entry);
          step.content = whole ? Content.of(into.flip()) : null;
        } catch (IOException e) {
          step.content = null;
        }
      }
    }
    return batch;
  }

  private void collect() throws IOException {
    handingOn = true;
    Batch batch = running.take();
    for (Step step : batch.steps) {
      copy.report.checkCancelled();
      if (step.entry.isDirectory()) {
        copier.directory(step.folder);
      } else {
        copier.other(step.folder, step.entry, step.content);
      }
    }
    handingOn = false;
    spare = batch.bytes;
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
      running.addAndRun(BATCH_BYTES, endBatch());
    }
    while (!running.isEmpty()) {
      collect();
    }
  }

  @Override
  public void close() {
    running.close();
  }
}
