package io.github.tarfs.internal.nio;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;
import static java.nio.file.StandardWatchEventKinds.OVERFLOW;

import io.github.tarfs.internal.volume.DirectoryObserver;
import java.io.IOException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.nio.file.Watchable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Reports the changes that are made through one file system, as they are made. */
public final class TarWatchService implements WatchService, DirectoryObserver {
  /** The events that a key keeps before it counts an overflow, as in the JDK. */
  private static final int MOST_EVENTS = 512;

  private final FileSystemCore core;

  // This service's monitor is within a caller's reach, and a change must never wait for a caller.
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition signalled = lock.newCondition();
  private final Map<Long, Key> keys = new ConcurrentHashMap<>();
  private final Deque<Key> queue = new ArrayDeque<>();
  private volatile boolean closed;

  private record Event<T>(WatchEvent.Kind<T> kind, @Nullable T context, int count)
      implements WatchEvent<T> {
    Event<T> repeated() {
      return new Event<>(kind, context, Math.max(count, count + 1));
    }
  }

  private TarWatchService(FileSystemCore core) {
    this.core = core;
  }

  public static WatchService open(FileSystemCore core) {
    WatchService service = new TarWatchService(core);
    core.channels.add(service);
    core.volume.requireOpen(); // only now, or a close in between would miss it
    return service;
  }

  public static WatchKey register(
      WatchService watcher,
      NioPath directory,
      WatchEvent.Kind<?>[] events,
      WatchEvent.Modifier... modifiers)
      throws IOException {
    if (!(Objects.requireNonNull(watcher) instanceof TarWatchService service)
        || !service.core.equals(directory.core())) {
      throw new ProviderMismatchException("the watch service is that of another file system");
    }
    Set<WatchEvent.Kind<?>> kinds = checked(events, modifiers);
    service.requireOpen();
    return service.core.volume.observe(
        directory, service, key -> service.watch(key, directory, kinds));
  }

  private static Set<WatchEvent.Kind<?>> checked(
      WatchEvent.Kind<?>[] events, WatchEvent.Modifier[] modifiers) {
    Set<WatchEvent.Kind<?>> kinds = new HashSet<>(List.of(events));
    kinds.remove(OVERFLOW);
    if (!Set.of(ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY).containsAll(kinds)) {
      throw new UnsupportedOperationException("Unsupported event kind among " + kinds);
    } else if (kinds.isEmpty()) {
      throw new IllegalArgumentException("No events to register");
    }
    for (WatchEvent.Modifier modifier : modifiers) {
      // It says how often to poll, and Linux ignores it too.
      if (!modifier.getClass().getName().equals("com.sun.nio.file.SensitivityWatchEventModifier")) {
        throw new UnsupportedOperationException("Modifier not supported: " + modifier.name());
      }
    }
    return kinds;
  }

  private WatchKey watch(long fileKey, NioPath directory, Set<WatchEvent.Kind<?>> kinds) {
    lock.lock();
    try {
      requireOpen();
      Key key = keys.computeIfAbsent(fileKey, absent -> new Key(fileKey, directory));
      key.kinds = kinds;
      return key;
    } finally {
      lock.unlock();
    }
  }

  private void requireOpen() {
    if (closed) {
      throw new ClosedWatchServiceException();
    }
  }

  @Override
  public boolean watches(long directory) {
    return keys.containsKey(directory);
  }

  @Override
  public void changed(long directory, WatchEvent.Kind<Path> kind, String name) {
    lock.lock();
    try {
      Key key = keys.get(directory);
      if (key != null && key.kinds.contains(kind)) {
        key.add(new Event<>(kind, key.directory.getFileSystem().getPath(name), 1));
      }
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void removed(long directory) {
    lock.lock();
    try {
      Key key = keys.remove(directory);
      if (key != null) {
        key.signal();
      }
    } finally {
      lock.unlock();
    }
  }

  @Override
  public @Nullable WatchKey poll() {
    lock.lock();
    try {
      requireOpen();
      return queue.poll();
    } finally {
      lock.unlock();
    }
  }

  @Override
  public @Nullable WatchKey poll(long timeout, TimeUnit unit) throws InterruptedException {
    lock.lockInterruptibly();
    try {
      for (long left = unit.toNanos(timeout); left > 0 && queue.isEmpty() && !closed; ) {
        left = signalled.awaitNanos(left);
      }
      return poll();
    } finally {
      lock.unlock();
    }
  }

  @Override
  public WatchKey take() throws InterruptedException {
    while (true) {
      WatchKey key = poll(1, TimeUnit.DAYS);
      if (key != null) {
        return key;
      }
    }
  }

  @Override
  public void close() {
    lock.lock();
    try {
      closed = true;
      keys.clear();
      queue.clear();
      signalled.signalAll();
    } finally {
      lock.unlock();
    }
    core.volume.forget(this);
    core.channels.remove(this);
  }

  private final class Key implements WatchKey {
    private final long fileKey;
    private final NioPath directory;
    private final List<Event<?>> events = new ArrayList<>();
    private Set<WatchEvent.Kind<?>> kinds = Set.of();

    /** Whether the key has been queued and not yet reset. */
    private boolean taken;

    Key(long fileKey, NioPath directory) {
      this.fileKey = fileKey;
      this.directory = directory;
    }

    void add(Event<Path> event) {
      // Writes to several files take turns, and must not overflow for that.
      int last = events.size() - 1;
      while (last >= 0
          && !events.get(last).kind.equals(OVERFLOW)
          && !Objects.equals(events.get(last).context, event.context)) {
        last--;
      }
      if (last >= 0
          && (events.get(last).kind.equals(OVERFLOW) || events.get(last).kind.equals(event.kind))) {
        events.set(last, events.get(last).repeated());
      } else {
        events.add(events.size() < MOST_EVENTS ? event : new Event<>(OVERFLOW, null, 1));
      }
      signal();
    }

    void signal() {
      if (!taken) {
        taken = true;
        queue.add(this);
        signalled.signalAll();
      }
    }

    @Override
    public boolean isValid() {
      return equals(keys.get(fileKey));
    }

    @Override
    public List<WatchEvent<?>> pollEvents() {
      lock.lock();
      try {
        List<WatchEvent<?>> pending = new ArrayList<>(events);
        events.clear();
        return pending;
      } finally {
        lock.unlock();
      }
    }

    @Override
    public boolean reset() {
      lock.lock();
      try {
        if (!isValid()) {
          return false;
        }
        taken = false;
        if (!events.isEmpty()) {
          signal();
        }
        return true;
      } finally {
        lock.unlock();
      }
    }

    @Override
    public void cancel() {
      keys.remove(fileKey, this);
    }

    @Override
    public Watchable watchable() {
      return directory;
    }
  }
}
