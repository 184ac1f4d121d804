package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.base.Pipeline;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.commons.io.function.IOConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes small local files on other threads, since creating them costs far more than reading them.
 * The caller reads, in its own order, and hears of the outcomes in that order. A writer only ever
 * creates a name that is free; what to do about one that is taken is left to the caller.
 */
final class WriterPool implements Closeable {
  private static final int THREADS = Math.min(4, Runtime.getRuntime().availableProcessors());
  private static final int BATCH_BYTES = 1 << 20;
  private static final int BATCH_FILES = 128;

  /** A file to write, and then what became of it. */
  static final class SmallFile {
    final EntryCopier.Job job;
    final Metadata metadata;
    final List<String> complaints = new ArrayList<>(0);
    ByteBuffer content = ByteBuffer.allocate(0);
    @Nullable IOException failure;
    private final Spot folded;

    SmallFile(EntryCopier.Job job, Metadata metadata) {
      this.job = job;
      this.metadata = metadata;
      folded = job.spot().folded();
    }

    void fill(ContentCopier.Sink sink) throws IOException {
      sink.write(0, content.duplicate());
    }
  }

  /** {@code freed} holds the content, if no later file has its own there too. */
  private record Batch(List<SmallFile> files, @Nullable ByteBuffer freed) {}

  private final TreeTarget target;
  private final IOConsumer<SmallFile> outcomes;
  private final Pipeline<Batch> running = new Pipeline<>("writer", THREADS, 2 * THREADS);
  private final Set<Spot> writing = new HashSet<>();
  private ByteBuffer bytes = ByteBuffer.allocate(0);
  private @Nullable ByteBuffer spare;
  private List<SmallFile> files = new ArrayList<>();
  private volatile boolean closed;

  WriterPool(TreeTarget target, IOConsumer<SmallFile> outcomes) {
    this.target = target;
    this.outcomes = outcomes;
  }

  static boolean takes(Entry file) {
    return THREADS > 1 && file.size() <= ContentCopier.BUFFER;
  }

  /** Reads the content now, and has the file written later. */
  void add(SmallFile file, Content content, int size) throws IOException {
    boolean outOfRoom = size > bytes.remaining();
    if (outOfRoom || files.size() == BATCH_FILES) {
      submit(bytes.capacity() > 0 ? bytes : null);
      bytes = ByteBuffer.allocate(0);
    }
    while (running.isFull()) {
      collect();
    }
    if (bytes.capacity() == 0) {
      bytes = spare != null ? spare.clear() : ByteBuffer.allocate(BATCH_BYTES);
      spare = null;
    }
    file.content = bytes.slice(bytes.position(), size);
    bytes.position(bytes.position() + size);
    content.fill(0, file.content);
    file.content.flip();
    files.add(file);
    writing.add(file.folded);
  }

  /** Starts on the files that wait for more to join them. It may be called within {@link #add}. */
  void flush() {
    if (!files.isEmpty() && !closed) {
      submit(null);
    }
  }

  private void submit(@Nullable ByteBuffer freed) {
    Batch batch = new Batch(files, freed);
    files = new ArrayList<>();
    running.add(freed == null ? 0 : BATCH_BYTES, () -> write(batch));
  }

  private Batch write(Batch batch) {
    for (int i = 0; i < batch.files.size() && !closed; i++) {
      SmallFile file = batch.files.get(i);
      try {
        target.createFile(
            file.job.path(),
            file.metadata,
            file.job.spot().directory().inherited,
            file.content.limit(),
            file::fill,
            TreeTarget.Conflict.refuse(file.job.path()),
            file.complaints::add);
      } catch (IOException e) {
        file.failure = e;
      }
    }
    return batch;
  }

  private void collect() throws IOException {
    Batch batch = running.take();
    for (SmallFile file : batch.files) {
      writing.remove(file.folded);
      outcomes.accept(file);
    }
    spare = batch.freed != null ? batch.freed : spare;
  }

  /** Writes all that has been added, and reports it. */
  void drain() throws IOException {
    flush();
    while (!running.isEmpty()) {
      collect();
    }
  }

  /** Drains if a file on its way may have this name, so that the earlier entry comes first. */
  void drainIfWriting(Spot spot) throws IOException {
    if (!writing.isEmpty() && writing.contains(spot.folded())) {
      drain();
    }
  }

  /** Waits until no writer is at work. None starts again before the next {@link #add}. */
  void awaitIdle() {
    running.awaitAll();
  }

  /** Gives up the files that no writer has begun. */
  @Override
  public void close() {
    closed = true;
    running.awaitAll();
    running.close();
  }
}
