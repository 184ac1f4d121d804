package io.github.tarfs.internal.base;

import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Closes several things in order, whatever fails. Unlike {@code IOUtils.close}, it throws the first
 * failure itself, so that its type and message reach the caller.
 */
public final class Closer {
  private Closer() {}

  /** Cleans up after {@code failure}, to which it adds whatever else fails. */
  public static void closeAfter(Throwable failure, @Nullable Closeable... resources) {
    try {
      closeAll(resources);
    } catch (IOException | RuntimeException e) {
      if (!failure.equals(e)) {
        failure.addSuppressed(e);
      }
    }
  }

  public static void closeAll(@Nullable Closeable... resources) throws IOException {
    closeAll(Arrays.asList(resources));
  }

  public static void closeAll(List<? extends @Nullable Closeable> resources) throws IOException {
    Throwable first = null;
    for (Closeable resource : resources) {
      try {
        if (resource != null) {
          resource.close();
        }
      } catch (IOException | RuntimeException | Error e) {
        if (first == null) {
          first = e;
        } else if (!first.equals(e)) {
          first.addSuppressed(e);
        }
      }
    }
    if (first != null) {
      throw Causes.rethrown(first);
    }
  }
}
