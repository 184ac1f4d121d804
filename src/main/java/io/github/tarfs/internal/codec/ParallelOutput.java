package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.base.Pipeline;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Cuts what is written into blocks, compresses them on several threads and writes them in order.
 * The cuts fall at fixed offsets, so neither threads nor write sizes nor flushes change the bytes.
 */
public final class ParallelOutput extends OutputStream {
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Compressed(byte[] block, Encoder.Result result) {}

  private final Encoder encoder;
  private final OutputStream out;
  private final Pipeline<Compressed> blocks;
  private byte @Nullable [] spare;
  private byte[] block = {};
  private int filled;
  private boolean begun;
  private boolean failed;
  private boolean abandoned;
  private boolean closed;

  public ParallelOutput(Encoder encoder, OutputStream out, int threads) {
    this.encoder = encoder;
    this.out = out;
    blocks = new Pipeline<>("codec", threads > 1 ? threads : 0, 2 * threads);
    blocks.setInterruptible(false);
  }

  ParallelOutput(Encoder encoder, OutputStream out) {
    this(encoder, out, Runtime.getRuntime().availableProcessors());
  }

  void endOnInterrupt() {
    blocks.setInterruptible(true);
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
        block = spare == null ? newBlock() : spare;
        spare = null;
      }
      int count = Math.min(length - done, block.length - filled);
      System.arraycopy(bytes, offset + done, block, filled, count);
      filled += count;
      done += count;
      if (filled == block.length) {
        submit(/* last= */ false);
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

  private void submit(boolean last) throws IOException {
    byte[] full = block;
    Encoder.Job job = encoder.job(full, filled);
    Callable<Compressed> step = () -> new Compressed(full, job.run(blocks));
    long bytes = encoder.workingMemory() + encoder.nativeMemory() + 2L * full.length;
    block = new byte[0];
    filled = 0;
    if (last) {
      blocks.addAndRun(bytes, step);
    } else {
      blocks.add(bytes, step);
    }
    begin();
    while (blocks.isFull()) {
      writeNext();
    }
  }

  private void begin() throws IOException {
    if (!begun) {
      begun = true;
      out.write(encoder.header());
    }
  }

  private void writeNext() throws IOException {
    Compressed next;
    try {
      next = blocks.take();
    } catch (InterruptedIOException e) {
      throw e;
    } catch (IOException | RuntimeException | Error e) {
      throw failure(e);
    }
    next.result.writeTo(out);
    spare = next.block;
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
        submit(/* last= */ true);
      }
      begin();
      while (!blocks.isEmpty()) {
        writeNext();
      }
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
      begin();
      out.write(encoder.breakOff());
      out.flush();
    } catch (IOException e) {
      // The caller has a failure to report already, and most likely this very one.
    }
  }

  private void release() {
    blocks.close();
    encoder.close();
  }
}
