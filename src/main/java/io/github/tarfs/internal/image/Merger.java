package io.github.tarfs.internal.image;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.archive.IndexFit;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.base.Pipeline;
import io.github.tarfs.internal.base.RefCount;
import io.github.tarfs.internal.index.Arena;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.index.TreeBuilder;
import io.github.tarfs.internal.location.NamedFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Scans archives side by side, and lays each over those before it as extraction in turn would. */
public final class Merger {
  /** Scans that may be ahead of the merge. Each holds its names, and its file while it runs. */
  private static final int MOST_AHEAD = MergeInputPool.MOST_OPEN / 2;

  private static final int SCAN_BUFFER = 128 << 10;

  /** A guess, since only the scan finds out whether it needs a decoder. */
  private static final int SCAN_MEMORY = 4 << 20;

  private final Queue<ByteBuffer> spareBuffers = new ConcurrentLinkedQueue<>();
  private final MergeInputPool pool;
  private final RefCount users;
  private final ReadOptions options;
  private final boolean whiteouts;
  private final Index index = new Index(ThreadLocalRandom.current().nextLong());
  private final NavigableMap<Integer, MergedArchive.Layer> layers = new TreeMap<>();

  /** The name of the member being added. */
  private CleanName current = CleanName.of(new byte[0]);

  /** Takes over {@code container}, which holds the files, if there is one. */
  public Merger(
      List<NamedFile> files,
      ReadOptions options,
      boolean whiteouts,
      @Nullable Closeable container) {
    this.pool = new MergeInputPool(files, options, container);
    this.users = new RefCount(pool);
    this.options = options;
    this.whiteouts = whiteouts;
    index.merged = true;
    index.tree().createRoot();
  }

  /** Makes the archive, whose warnings begin with those given. On failure all is closed. */
  public Archive merge(List<String> warnings) throws IOException {
    warnings.forEach(index::warn);
    int threads = Math.min(MOST_AHEAD, Runtime.getRuntime().availableProcessors());
    Pipeline<MergeInput.Scan> scans = new Pipeline<>("scanner", threads, MOST_AHEAD - 1);
    try {
      addAll(scans);
      return new MergedArchive(pool, users, options, index, layers);
    } catch (Arena.Full e) {
      throw pastLimit("the names exceed the limit of 8 GiB", e);
    } catch (OutOfMemoryError e) {
      throw pastLimit("its index exceeds the limit of the Java heap; raise -Xmx", e);
    } finally {
      // Unless an archive now shares the pool, this closes it and so ends the scans.
      Closer.closeAll(users::release, scans::close);
    }
  }

  private IOException pastLimit(String reason, Throwable cause) {
    return withCause(new FileSystemException(options.archive(), null, reason), cause);
  }

  private void addAll(Pipeline<MergeInput.Scan> scans) throws IOException {
    Iterator<MergeInput> unscanned = pool.inputs().iterator();
    for (MergeInput input : pool.inputs()) {
      while (!scans.isFull() && unscanned.hasNext()) {
        MergeInput next = unscanned.next();
        scans.add(SCAN_MEMORY, () -> scan(next));
      }
      add(input, scans.take());
    }
  }

  private MergeInput.Scan scan(MergeInput input) throws IOException {
    ByteBuffer buffer =
        Objects.requireNonNullElseGet(
            spareBuffers.poll(), () -> ByteBuffer.allocateDirect(SCAN_BUFFER));
    try {
      return input.scan(buffer, whiteouts);
    } finally {
      spareBuffers.add(buffer);
    }
  }

  private void add(MergeInput input, MergeInput.Scan scan) throws IOException {
    String archive = input.options.archive();
    MemberTable members = index.members();
    Archive reader =
        new Archive(
            input,
            new RefCount(),
            input,
            scan.compression(),
            pool,
            input.options,
            scan.index().over(members),
            null,
            IndexFit.CONFIRMED);
    layers.put(members.count(), new MergedArchive.Layer(input, reader));
    for (String warning : scan.warnings()) {
      index.warn(archive + ": " + warning);
    }

    TreeBuilder builder =
        new TreeBuilder(
            index, problem -> index.warn(archive + ": member " + current.shown() + ": " + problem));
    builder.firstChangeable = members.count();
    List<CleanName> names = scan.names().all();
    Map<Integer, String> hardLinks = scan.names().hardLinks();
    Map<String, Integer> lowerTargets = new HashMap<>();
    Whiteouts removals =
        whiteouts && names.stream().anyMatch(Whiteouts::isReserved) ? new Whiteouts(index) : null;
    if (whiteouts) {
      // A layer may link to a lower file and also remove that file's name.
      hardLinks.values().forEach(target -> lowerTargets.put(target, builder.findTarget(target)));
    }
    MemberTable own = scan.index().members();
    for (int original = 0, previous = -1; original < names.size(); original++) {
      current = names.get(original);
      if (own.type(original) == EntryType.LABEL) {
        continue;
      } else if (removals != null && Whiteouts.isReserved(current)) {
        removals.apply(current);
        builder.forgetWay();
        continue;
      }
      int member = members.copy(own, original, previous);
      previous = original;
      String target = hardLinks.isEmpty() ? null : hardLinks.get(original);
      int node =
          builder.add(
              member,
              current,
              target,
              target == null ? NameTree.NONE : lowerTargets.getOrDefault(target, NameTree.NONE));
      if (removals != null) {
        removals.added(node);
      }
      if (index.entries > options.maxEntries()) {
        throw new TarFormatException(
            archive,
            own.headerOffset(original),
            null,
            "the archives have more than "
                + Option.MAX_ENTRIES.bare()
                + " = "
                + options.maxEntries()
                + " entries");
      }
    }
    if (removals != null) {
      removals.finish();
    }
    builder.finish();
  }
}
