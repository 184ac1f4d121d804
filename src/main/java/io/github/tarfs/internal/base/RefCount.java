package io.github.tarfs.internal.base;

import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;

/** Resources that are closed when their last user lets go. Their creator is the first user. */
public final class RefCount {
  private final AtomicInteger users = new AtomicInteger(1);
  private final Closeable[] resources;

  public RefCount(Closeable... resources) {
    this.resources = resources;
  }

  /** Adds a user, unless the resources are closed already. */
  public boolean retain() {
    return users.getAndUpdate(count -> count > 0 ? count + 1 : count) > 0;
  }

  public void release() throws IOException {
    if (users.decrementAndGet() == 0) {
      Closer.closeAll(resources);
    }
  }

  /** Closes the resources now, whoever still uses them. */
  public void revoke() throws IOException {
    if (users.getAndSet(0) > 0) {
      Closer.closeAll(resources);
    }
  }

  public boolean isClosed() {
    return users.get() <= 0;
  }
}
