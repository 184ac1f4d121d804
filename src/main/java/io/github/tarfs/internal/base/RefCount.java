package io.github.tarfs.internal.base;

import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Resources that are closed when their last user lets go. Their creator is the first user. */
public final class RefCount implements Closeable {
  private final AtomicInteger users = new AtomicInteger(1);
  private final @Nullable Closeable[] resources;
  private final @Nullable RefCount outer;

  public RefCount(Closeable... resources) {
    this(resources, null);
  }

  private RefCount(@Nullable Closeable[] resources, @Nullable RefCount outer) {
    this.resources = resources;
    this.outer = outer;
  }

  /** A count for resources that use these, and so count as one user here until they are closed. */
  public RefCount within(@Nullable Closeable... inner) {
    retain();
    return new RefCount(inner, this);
  }

  /** Adds a user, unless the resources are closed already. */
  public boolean retain() {
    for (int count; (count = users.get()) > 0; ) {
      if (users.compareAndSet(count, count + 1)) {
        return true;
      }
    }
    return false;
  }

  public void release() throws IOException {
    if (users.decrementAndGet() == 0) {
      closeResources();
    }
  }

  /** Closes the resources now, whoever still uses them. */
  @Override
  public void close() throws IOException {
    if (users.getAndSet(0) > 0) {
      closeResources();
    }
  }

  public boolean isClosed() {
    return users.get() <= 0;
  }

  private void closeResources() throws IOException {
    try {
      Closer.closeAll(resources);
    } catch (Throwable e) {
      // Only here, since a lambda would cost every program's start-up.
      Closer.closeAfter(e, this::releaseOuter);
      throw e;
    }
    releaseOuter();
  }

  private void releaseOuter() throws IOException {
    if (outer != null) {
      outer.release();
    }
  }
}
