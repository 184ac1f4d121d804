package io.github.tarfs.cli;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The shutdown hook, which answers SIGINT, SIGTERM and SIGHUP. The command keeps running beside it,
 * so it asks the command to stop and undo its work, and does what it can itself if the command is
 * stuck. The exit status always tells the truth: the signal's if nothing was committed, and the
 * command's own otherwise.
 */
final class Interruption extends Thread {
  private static final long PATIENCE_MILLIS = 1500;
  private static final long POLL_MILLIS = 20;

  /** How the library's unfinished replacement for an archive is named. */
  private static final String DRAFT_SUFFIX = ".tarfs-new";

  private final ProgressBar progress;
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile boolean requested;
  private volatile boolean tidiesUp;
  private volatile @Nullable Change edit;
  private volatile int status = Status.FAILED;
  private boolean committing;

  Interruption(ProgressBar progress) {
    super("interruption");
    this.progress = progress;
  }

  boolean isRequested() {
    return requested;
  }

  void check() throws InterruptedIOException {
    if (requested) {
      throw new InterruptedIOException("interrupted");
    }
  }

  /** From now on a signal waits for the command, which polls {@link #isRequested}, to tidy up. */
  synchronized void guard(@Nullable Change running) throws InterruptedIOException {
    check();
    edit = running;
    tidiesUp = true;
  }

  /** The last moment at which a signal can simply keep the commit from starting. */
  synchronized void beginCommit() throws InterruptedIOException {
    check();
    committing = true;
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
    progress.stop();
    boolean late = request();
    Change running = edit;
    try {
      if (late && running != null) {
        stopCommit(running);
      } else if (tidiesUp
          && !ended.await(PATIENCE_MILLIS, TimeUnit.MILLISECONDS)
          && running != null) {
        running.abandon();
      }
    } catch (InterruptedException e) {
      interrupt();
    }
  }

  /**
   * A commit cannot be cancelled. An append is soon over; a rewrite may take long, but cannot take
   * effect once its draft is gone.
   */
  private void stopCommit(Change running) throws InterruptedException {
    while (!ended.await(POLL_MILLIS, TimeUnit.MILLISECONDS)) {
      if (deleteDraft()) {
        running.removeIfNew();
        return;
      }
    }
    if (status == Status.DONE || status == Status.NOTED) {
      Runtime.getRuntime().halt(status); // or the JVM would exit with the signal's status
    }
  }

  private static boolean deleteDraft() {
    for (Path file : Host.openFiles()) {
      String name = String.valueOf(file.getFileName());
      try {
        if (name.startsWith(".") && name.endsWith(DRAFT_SUFFIX) && Files.deleteIfExists(file)) {
          return true;
        }
      } catch (IOException e) {
        return false; // then the commit gets to finish
      }
    }
    return false;
  }
}
