package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.base.Task;
import io.github.tarfs.internal.base.Workers;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Cuts what is written into blocks, compresses them on several threads and writes them in order.
 * The cuts fall at fixed offsets, so neither threads nor write sizes nor flushes change the bytes.
 */
public final class ParallelOutput extends OutputStream {
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Pending(byte[] block, Task<Encoder.Result> result) {}

  private final Encoder encoder;
  private final OutputStream out;
  private final int threads;
  private final Deque<Pending> pending = new ArrayDeque<>();
  private final Deque<byte[]> spareBlocks = new ArrayDeque<>();
  private @Nullable Workers workers;
  private byte[] block = {};
  private int filled;
  private boolean begun;
  private boolean failed;
  private boolean abandoned;
  private boolean closed;

  public ParallelOutput(Encoder encoder, OutputStream out, int threads) {
    this.encoder = encoder;
    this.out = out;
    this.threads = threads;
  }

  static OutputStream open(Encoder encoder, OutputStream out, HeapBudget memory) {
    // Each thread has two blocks under way, each with its input and its output.
    long each = encoder.workingMemory() + 4L * encoder.blockSize();
    return new ParallelOutput(encoder, out, memory.threadsFor(each));
  }

  @Override
  public void write(int b) throws IOException {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    if (closed) {
      throw new IOException("the compressed stream is closed");
    }
    requireIntact();
    failed = true;
    for (int done = 0; done < length; ) {
      if (block.length == 0) {
        block = spareBlocks.isEmpty() ? newBlock() : spareBlocks.pop();
      }
      int count = Math.min(length - done, block.length - filled);
      System.arraycopy(bytes, offset + done, block, filled, count);
      filled += count;
      done += count;
      if (filled == block.length) {
        submit(threads > 1);
      }
    }
    failed = false;
  }

  private byte[] newBlock() throws IOException {
    try {
      return new byte[encoder.blockSize()];
    } catch (OutOfMemoryError e) {
      throw failure(e);
    }
  }

  private static IOException failure(Throwable cause) {
    String hint = cause instanceof OutOfMemoryError ? " (the heap is too small: see -Xmx)" : "";
    return new IOException("compression failed: " + cause + hint, cause);
  }

  private void requireIntact() throws IOException {
    if (failed || abandoned) {
      throw new IOException("the compressed stream is incomplete after an earlier failure");
    }
  }

  private void submit(boolean inBackground) throws IOException {
    Encoder.Job job = encoder.job(block, filled);
    Task<Encoder.Result> result = new Task<>(job::run);
    pending.add(new Pending(block, result));
    block = new byte[0];
    filled = 0;
    if (inBackground) {
      if (workers == null) {
        workers = new Workers(threads, "codec");
      }
      workers.execute(result);
    }
    drainTo(inBackground ? 2 * threads : 0);
  }

  private static Encoder.Result resultOf(Task<Encoder.Result> task) throws IOException {
    try {
      return task.join();
    } catch (IOException | RuntimeException | Error e) {
      throw failure(e);
    }
  }

  /** Waits without regard to interrupts: a block takes a bounded time. */
  private void drainTo(int most) throws IOException {
    if (!begun) {
      begun = true;
      out.write(encoder.header());
    }
    while (pending.size() > most) {
      Pending next = pending.remove();
      resultOf(next.result).writeTo(out);
      spareBlocks.push(next.block);
    }
  }

  /** Flushes what has been compressed, but does not end the current block. */
  @Override
  public void flush() throws IOException {
    if (!closed) {
      out.flush();
    }
  }

  @Override
  public void close() throws IOException {
    if (closed) {
      return;
    }
    closed = true;
    try (out) {
      if (abandoned) {
        return;
      }
      requireIntact();
      if (filled > 0) {
        submit(workers != null);
      }
      drainTo(0);
      out.write(encoder.ending());
    } finally {
      release();
    }
  }

  void abandon() {
    if (closed || abandoned) {
      return;
    }
    abandoned = true;
    release();
    try {
      drainTo(0);
      out.write(encoder.breakOff());
      out.flush();
    } catch (IOException e) {
      // The caller has a failure to report already, and most likely this very one.
    }
  }

  private void release() {
    pending.clear();
    spareBlocks.clear();
    if (workers != null) {
      workers.stop();
    }
    encoder.close();
  }
}
