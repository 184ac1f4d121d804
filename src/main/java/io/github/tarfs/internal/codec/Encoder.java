package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.base.Pipeline;
import java.io.IOException;
import java.io.OutputStream;

/** Compresses one stream in blocks of a fixed size, which depend on no other block's output. */
public interface Encoder {
  /** The compression of one block, which may run on any thread. */
  interface Job {
    /** If it can take long, it calls {@link Pipeline#checkWanted} now and then. */
    Result run(Pipeline<?> pipeline) throws IOException;
  }

  /** A compressed block, to be written in order on the thread that writes the stream. */
  interface Result {
    void writeTo(OutputStream out) throws IOException;
  }

  int blockSize();

  /** Roughly the heap that a running job needs, beside its input and output. */
  long workingMemory();

  /** What it needs outside the heap. */
  default long nativeMemory() {
    return 0;
  }

  byte[] header();

  /** Has the next block, which is not empty, until the job's result is written. */
  Job job(byte[] block, int length);

  byte[] ending() throws IOException;

  /** What makes the blocks so far read as cut short, if the lack of an ending does not. */
  default byte[] breakOff() {
    return new byte[0];
  }

  /** Frees native memory, once no job runs. */
  default void close() {}
}
