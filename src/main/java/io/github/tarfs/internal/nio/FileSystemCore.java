package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.volume.Volume;
import io.github.tarfs.internal.volume.VolumeEditor;
import io.github.tarfs.internal.volume.VolumeReader;
import java.io.Closeable;
import java.io.IOException;
import java.lang.ref.SoftReference;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** What the channels, streams, watches and attributes of one file system share. */
public final class FileSystemCore implements Closeable {
  public final VolumeReader reader;
  final Volume volume;
  final TempSpace tempSpace;
  final FileLocks locks = new FileLocks();

  /** Tells this file system's file keys from those of every other. */
  final long number;

  /**
   * The open channels and watch services. Streams need no list: they ask whether the volume is
   * open.
   */
  final Set<Closeable> channels = ConcurrentHashMap.newKeySet();

  /**
   * Without it, copying a tree out makes as much garbage as the tree has bytes. It is softly held,
   * so that many open archives cannot fill the heap.
   */
  final AtomicReference<@Nullable SoftReference<byte[]>> spareBuffer = new AtomicReference<>();

  public FileSystemCore(Volume volume, TempSpace tempSpace, long number) {
    this.volume = volume;
    this.reader = new VolumeReader(volume);
    this.tempSpace = tempSpace;
    this.number = number;
  }

  /** Made on need, so that a reader loads none of it. It has no state of its own. */
  public VolumeEditor editor() {
    return new VolumeEditor(volume);
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(List.copyOf(channels));
  }
}
