package io.github.tarfs.internal.location;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.commons.io.function.IORunnable;

/** Runs actors one at a time, and lets a seed decide at which calls they change places. */
final class Turns {
  private final Random random;
  private final List<Actor> running = new ArrayList<>();
  private final List<Thread> threads = new ArrayList<>();
  private Actor current;
  private int callsLeft;
  private Throwable failure;

  final class Actor {
    int calls;

    /** From this call on, every call fails. */
    int crashAt = Integer.MAX_VALUE;

    /** At this call the others go on, until all of them are done or paused too. */
    int pauseAt = -1;

    private boolean paused;

    /** To be called before each call to the provider. */
    void beforeCall() throws IOException {
      synchronized (Turns.this) {
        awaitTurn(this);
        paused = calls == pauseAt;
        if (paused || --callsLeft <= 0) {
          handOn();
          awaitTurn(this);
        }
        if (calls++ >= crashAt) {
          throw new IOException("crashed");
        }
      }
    }
  }

  Turns(Random random) {
    this.random = random;
  }

  void add(Actor actor, IORunnable work) {
    running.add(actor);
    threads.add(new Thread(() -> act(actor, work)));
  }

  private void act(Actor actor, IORunnable work) {
    Throwable thrown = null;
    try {
      awaitTurn(actor);
      work.run();
    } catch (Throwable e) {
      thrown = e;
    }
    synchronized (this) {
      failure = failure != null ? failure : thrown;
      running.remove(actor);
      handOn();
    }
  }

  private synchronized void awaitTurn(Actor actor) throws InterruptedIOException {
    try {
      while (!actor.equals(current)) {
        wait();
      }
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    }
  }

  private synchronized void handOn() {
    List<Actor> awake = running.stream().filter(actor -> !actor.paused).toList();
    List<Actor> choice = awake.isEmpty() ? running : awake;
    current = choice.isEmpty() ? null : choice.get(random.nextInt(choice.size()));
    callsLeft = 1 + random.nextInt(1 << random.nextInt(7));
    notifyAll();
  }

  void run() throws InterruptedException {
    threads.forEach(Thread::start);
    handOn();
    for (Thread thread : threads) {
      thread.join();
    }
    if (failure != null) {
      throw new AssertionError(failure);
    }
  }
}
