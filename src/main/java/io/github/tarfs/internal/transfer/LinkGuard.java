package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.function.IOConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Holds symbolic links back until all else is there, and then tells which would lead out of the
 * target. Where a link leads depends on the links that it passes, so those are made first.
 */
final class LinkGuard {
  /** As many as Linux follows. */
  private static final int MOST_LINKS = 40;

  /** Stands for a link whose text cannot be read back. */
  private static final String ANYWHERE = "/";

  private final Copy copy;
  private final TargetPaths paths;
  private final IOConsumer<EntryCopier.Job> maker;
  private final boolean windows;
  private final Map<Path, EntryCopier.Job> bySource = new LinkedHashMap<>();

  // By folded path, since a target may take several spellings for one name.
  private final Map<String, Deque<EntryCopier.Job>> waiting = new HashMap<>();
  private final List<String> underWay = new ArrayList<>();

  /** The links of a target that is a stream. */
  private final Map<Path, String> written = new HashMap<>();

  /** {@code maker} asks {@link #leadsOutside}, and makes the link unless it does. */
  LinkGuard(Copy copy, TargetPaths paths, IOConsumer<EntryCopier.Job> maker) {
    this.copy = copy;
    this.paths = paths;
    this.maker = maker;
    windows = copy.to.getFileSystem().getSeparator().equals("\\");
  }

  void holdBack(EntryCopier.Job link) {
    bySource.put(link.entry().path(), link);
  }

  void forget(Path source) {
    bySource.remove(source);
  }

  void made(Path link, String text) {
    if (copy.target instanceof StreamTarget) {
      written.put(link, text);
    }
  }

  void releaseAll() throws IOException {
    for (EntryCopier.Job link : bySource.values()) {
      waiting.computeIfAbsent(fold(link.path()), key -> new ArrayDeque<>(1)).add(link);
    }
    for (EntryCopier.Job link : bySource.values()) {
      release(fold(link.path()));
    }
  }

  private static String fold(Path path) {
    return Spellings.fold(path.toString());
  }

  /** Makes the links that wait for this name. Returns false if one of them is still in doubt. */
  private boolean release(String name) throws IOException {
    if (underWay.contains(name) || (underWay.size() == MOST_LINKS && waiting.containsKey(name))) {
      return false;
    }
    Deque<EntryCopier.Job> links = waiting.remove(name);
    underWay.add(name);
    while (links != null && !links.isEmpty()) {
      maker.accept(links.remove());
    }
    underWay.remove(name);
    return true;
  }

  /**
   * Follows a link as the system would, and takes what is missing for a directory. Past a link that
   * cannot be followed, such as one in a loop, only going down is known to stay inside.
   */
  boolean leadsOutside(Spot link, String text) throws IOException {
    TargetDirectory above = link.directory();
    Deque<Path> below = new ArrayDeque<>();
    Deque<String> names = new ArrayDeque<>();
    int followed = 0;
    for (String next = text; next != null || !names.isEmpty(); ) {
      copy.report.checkCancelled();
      if (next != null && !push(next, names)) {
        return true;
      }
      next = null;
      String name = names.pop();
      if (name.equals("..") && below.poll() == null) {
        above = above.parent;
        if (above == null) {
          return true;
        }
      } else if (!name.equals("..") && !name.equals(".") && !name.isEmpty()) {
        Path path;
        try {
          path = copy.target.resolve(below.isEmpty() ? paths.of(above) : below.element(), name);
        } catch (SkippedEntryException unknowable) {
          return names.contains("..");
        }
        boolean known = release(fold(path));
        next = linkAt(path);
        if (next == null) {
          below.push(path);
        } else if (++followed > MOST_LINKS) {
          return names.contains("..") || next.contains("..");
        }
        if (!known && names.contains("..")) {
          return true;
        }
      }
    }
    return false;
  }

  /** Puts the names of a link's text in front, unless it is absolute. */
  private boolean push(String text, Deque<String> names) {
    String slashed = windows ? text.replace('\\', '/') : text;
    String[] parts = slashed.split("/", -1);
    for (int i = parts.length - 1; i >= 0; i--) {
      names.push(parts[i]);
    }
    return !slashed.startsWith("/") && !(windows && slashed.contains(":"));
  }

  private @Nullable String linkAt(Path path) throws IOException {
    String text = written.get(path);
    try {
      TreeSource view = copy.target.view();
      Entry found = text != null ? null : view.read(path, false);
      if (found != null && found.type() == EntryType.SYMBOLIC_LINK) {
        text = view.describe(found, false).linkName();
      }
    } catch (FileSystemException e) {
      return null; // It is missing, or lies below a file.
    }
    return "".equals(text) ? ANYWHERE : text;
  }
}
