package io.github.tarfs.cli;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.github.tarfs.internal.base.Cancellation;
import java.io.BufferedInputStream;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The shutdown hook, which answers SIGINT, SIGTERM and SIGHUP. The command keeps running beside it,
 * so it asks the command to stop and undo its work, and does what it can itself if the command is
 * stuck. The exit status always tells the truth: the signal's if nothing was committed, and the
 * command's own otherwise.
 */
final class Interruption extends Thread {
  /** A command that has not asked by then is waiting, as for a pipe or a server. */
  private static final long MILLIS_TO_ASK = 100;

  /** A command that has not learnt of the signal by then is taken to be stuck. */
  private static final long MILLIS_TO_NOTICE = 1500;

  /** Clean-up can get stuck too, as on a pipe that nobody reads. */
  private static final long MILLIS_TO_TIDY_UP = 20_000;

  private static final long NANOS_TO_RETRY = 1_000_000;

  private final ProgressBar progress;
  private final Thread command = Thread.currentThread();
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile boolean requested;
  private volatile boolean noticed;
  private volatile boolean tidiesUp;
  private volatile @Nullable Edit edit;

  private volatile int status = Status.FAILED;
  private boolean committing;

  Interruption(ProgressBar progress) {
    super("interruption");
    this.progress = progress;
  }

  /** A command that is told yes must tidy up and end. */
  boolean isRequested() {
    if (requested) {
      noticed = true;
    }
    return noticed;
  }

  void check() throws InterruptedIOException {
    if (isRequested()) {
      throw new InterruptedIOException("interrupted");
    }
  }

  /**
   * From now on a signal waits for the command to tidy up. The command learns of it from {@link
   * #isRequested}, from a rewrite on this thread, or by an interrupt if it is waiting.
   */
  synchronized void guard(@Nullable Edit running) throws InterruptedIOException {
    check();
    edit = running;
    tidiesUp = true;
    Cancellation.bind(this::isRequested);
  }

  /** From now on a signal waits for the command however long it takes, since it may take effect. */
  synchronized void beginCommit() throws InterruptedIOException {
    check();
    committing = true;
  }

  /** The process's standard input, on which a signal ends a wait. */
  InputStream standardInput() {
    InputStream in =
        new FileInputStream(FileDescriptor.in) {
          @Override
          public int read(byte[] into, int offset, int length) throws IOException {
            try {
              return getChannel().read(ByteBuffer.wrap(into, offset, length));
            } catch (ClosedChannelException e) {
              check();
              throw e;
            }
          }
        };

    return new BufferedInputStream(in);
  }

  /** The process's standard output or error, on which a signal ends a wait for the reader. */
  static OutputStream output(FileDescriptor descriptor) {
    return new FileOutputStream(descriptor) {
      @Override
      public void write(byte[] bytes) throws IOException {
        write(bytes, 0, bytes.length);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        ByteBuffer rest = ByteBuffer.wrap(bytes, offset, length);
        while (rest.hasRemaining()) {
          if (getChannel().write(rest) == 0) {
            LockSupport.parkNanos(NANOS_TO_RETRY); // its opener has made it non-blocking
          }
        }
      }
    };
  }

  void finished(int exitStatus) {
    status = exitStatus;
    ended.countDown();
  }

  /** Returns whether it is too late to keep the commit from starting. */
  private synchronized boolean request() {
    requested = true;
    return committing;
  }

  @Override
  public void run() {
    boolean late = request();
    // The bar is held by whoever prints, and that may wait for ever for a reader.
    Thread eraser = new Thread(progress::stop, "eraser");
    eraser.start();
    try {
      eraser.join(MILLIS_TO_ASK);
      if (late) {
        awaitCommit();
        return;
      } else if (!tidiesUp) {
        return;
      } else if (!ended.await(MILLIS_TO_ASK, MILLISECONDS) && !noticed) {
        command.interrupt();
      }
      if (!ended.await(MILLIS_TO_NOTICE, MILLISECONDS)
          && !(noticed && ended.await(MILLIS_TO_TIDY_UP, MILLISECONDS))) {
        Edit running = edit;
        if (running != null) {
          running.abandon();
        }
      }
    } catch (InterruptedException e) {
      interrupt();
    }
  }

  /** An append is soon over, and a rewrite asks whether it is cancelled. */
  private void awaitCommit() throws InterruptedException {
    ended.await();
    if (status == Status.DONE || status == Status.NOTED) {
      Runtime.getRuntime().halt(status); // or the JVM would exit with the signal's status
    }
  }
}
