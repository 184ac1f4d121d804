package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.volume.OpenFile;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.nio.channels.FileChannel;
import java.util.Objects;

/**
 * A channel that also maps into an arena. It is compiled for Java 17, against empty stubs of the
 * two types: a real JDK 21 would mark it as a preview class, and a later one is not always at hand.
 */
final class ArenaChannel extends TarFileChannel {
  ArenaChannel(FileSystemCore core, OpenFile file, OpenMode mode) {
    super(core, file, mode, true);
  }

  /** Overrides the method that {@link FileChannel} has from Java 21. */
  public MemorySegment map(MapMode mode, long at, long size, Arena arena) throws IOException {
    Objects.requireNonNull(arena);
    return mapWith(
        (file, how, position, length) -> mapFile(file, how, position, length, arena),
        mode,
        at,
        size);
  }

  private static MemorySegment mapFile(
      FileChannel file, MapMode mode, long at, long size, Arena arena) throws IOException {
    MethodType type =
        MethodType.methodType(
            MemorySegment.class, MapMode.class, long.class, long.class, Arena.class);
    try {
      return (MemorySegment)
          MethodHandles.publicLookup()
              .findVirtual(FileChannel.class, "map", type)
              .invokeExact(file, mode, at, size, arena);
    } catch (IOException | RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new LinkageError("cannot map into an arena", e);
    }
  }
}
