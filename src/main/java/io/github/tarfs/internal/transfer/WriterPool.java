package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.base.Task;
import io.github.tarfs.internal.base.Workers;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.TargetDirectory;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Executors;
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
  static final class Job {
    final Entry entry;
    final TargetDirectory directory;
    final Path path;
    final Metadata metadata;
    final List<String> complaints = new ArrayList<>(0);
    ByteBuffer content = ByteBuffer.allocate(0);
    @Nullable IOException failure;

    Job(Entry entry, TargetDirectory directory, Path path, Metadata metadata) {
      this.entry = entry;
      this.directory = directory;
      this.path = path;
      this.metadata = metadata;
    }

    void fill(ContentCopier.Sink sink) throws IOException {
      sink.write(0, content.duplicate());
    }
  }

  private record Batch(ByteBuffer bytes, List<Job> jobs, Task<?> written) {}

  private final TreeTarget target;
  private final IOConsumer<Job> outcomes;
  private final Deque<Batch> running = new ArrayDeque<>();
  private final Deque<ByteBuffer> spare = new ArrayDeque<>();
  private final Workers threads = new Workers(THREADS, "writer");
  private ByteBuffer bytes = ByteBuffer.allocate(BATCH_BYTES);
  private List<Job> jobs = new ArrayList<>();
  private volatile boolean closed;

  WriterPool(TreeTarget target, IOConsumer<Job> outcomes) {
    this.target = target;
    this.outcomes = outcomes;
  }

  static boolean takes(Entry file) {
    return THREADS > 1 && file.size() <= ContentCopier.BUFFER;
  }

  /** Reads the content now, and has the file written later. */
  void add(Job job, Content content) throws IOException {
    int size = (int) job.entry.size();
    if (size > bytes.remaining() || jobs.size() == BATCH_FILES) {
      submit();
      collect(2 * THREADS);
      bytes = spare.isEmpty() ? ByteBuffer.allocate(BATCH_BYTES) : spare.pop().clear();
    }
    job.content = bytes.slice(bytes.position(), size);
    bytes.position(bytes.position() + size);
    content.fill(0, job.content);
    job.content.flip();
    jobs.add(job);
  }

  private void submit() {
    List<Job> full = jobs;
    jobs = new ArrayList<>();
    Task<?> written = new Task<>(Executors.callable(() -> write(full)));
    running.add(new Batch(bytes, full, written));
    threads.execute(written);
  }

  private void write(List<Job> batch) {
    for (int i = 0; i < batch.size() && !closed; i++) {
      Job job = batch.get(i);
      try {
        target.createFile(
            job.directory,
            job.path,
            job.metadata,
            job.content.limit(),
            job::fill,
            false,
            job.complaints::add);
      } catch (IOException e) {
        job.failure = e;
      }
    }
  }

  private void collect(int mostLeft) throws IOException {
    while (running.size() > mostLeft) {
      Batch batch = running.remove();
      batch.written.join();
      for (Job job : batch.jobs) {
        outcomes.accept(job);
      }
      spare.push(batch.bytes);
    }
  }

  /** Writes all that has been added, and reports it. */
  void drain() throws IOException {
    if (!jobs.isEmpty()) {
      submit();
      collect(0);
      bytes = spare.pop().clear();
    }
    collect(0);
  }

  /** Waits until no writer is at work. None starts again before the next {@link #add}. */
  void awaitIdle() {
    for (Batch batch : running) {
      batch.written.await();
    }
  }

  /** Gives up the files that no writer has begun. */
  @Override
  public void close() {
    closed = true;
    awaitIdle();
    threads.stop();
  }
}
