package io.github.tarfs.internal.volume;

import java.nio.file.Path;
import java.nio.file.WatchEvent;

/**
 * Hears of changes in directories, which it knows by key. It is called under the volume's locks.
 */
public interface DirectoryObserver {
  boolean watches(long directory);

  void changed(long directory, WatchEvent.Kind<Path> kind, String name);

  /** The directory itself is gone. */
  void removed(long directory);
}
