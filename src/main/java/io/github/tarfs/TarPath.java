package io.github.tarfs;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.nio.FileSystemCore;
import io.github.tarfs.internal.nio.NioPath;
import io.github.tarfs.internal.nio.TarDirectoryStream;
import io.github.tarfs.internal.nio.TarUri;
import io.github.tarfs.internal.nio.TarWatchService;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A path in an archive. It behaves like a Unix path; a relative one starts from the root. */
final class TarPath implements NioPath {
  private final TarFileSystem system;

  /** The path as a {@linkplain Keys key}, without doubled or trailing slashes. */
  private final byte[] bytes;

  private final long hint;

  /** The open directory that the path starts from, if not the root. No caller sees such a path. */
  private final @Nullable TarDirectoryStream base;

  /** Where each name starts, and last the length plus one. */
  private volatile int @Nullable [] starts;

  private @Nullable String text;

  TarPath(TarFileSystem system, byte[] bytes) {
    this(system, bytes, 0, null);
  }

  TarPath(TarFileSystem system, byte[] bytes, long hint, @Nullable TarDirectoryStream base) {
    this.base = base;
    this.system = system;
    this.bytes = bytes;
    this.hint = hint;
  }

  static TarPath parse(TarFileSystem system, String text) {
    int nul = text.indexOf(0);
    if (nul >= 0) {
      throw new InvalidPathException(Keys.printable(text), "Nul character not allowed");
    }
    byte[] key = Keys.of(text);
    int length = 0;
    for (byte b : key) {
      if (b != '/' || length == 0 || key[length - 1] != '/') {
        key[length++] = b;
      }
    }
    length -= length > 1 && key[length - 1] == '/' ? 1 : 0;
    return new TarPath(system, length == key.length ? key : Arrays.copyOf(key, length));
  }

  static TarPath of(Path path) {
    if (path instanceof TarPath tar) {
      return tar;
    }
    throw NioPath.mismatch(path);
  }

  @Override
  public FileSystemCore core() {
    return system.core;
  }

  @Override
  public NioPath withKey(byte[] key, long hint, @Nullable TarDirectoryStream base) {
    return new TarPath(system, key, hint, base);
  }

  @Override
  public byte[] key() {
    return bytes;
  }

  @Override
  public long hint() {
    return hint;
  }

  @Override
  public Node start(Tree tree) throws IOException {
    Node start = base == null ? tree.root : base.find(tree);
    if (start == null) {
      throw Errors.missing(this);
    }
    return start;
  }

  @Override
  public byte[] childPrefix() {
    if (bytes.length == 0 || isRoot()) {
      return bytes;
    }
    byte[] prefix = Arrays.copyOf(bytes, bytes.length + 1);
    prefix[bytes.length] = '/';
    return prefix;
  }

  private boolean isRoot() {
    return bytes.length == 1 && bytes[0] == '/';
  }

  private TarPath part(int from, int to) {
    return new TarPath(system, Arrays.copyOfRange(bytes, from, to));
  }

  private int lastSlash() {
    int slash = bytes.length - 1;
    while (slash >= 0 && bytes[slash] != '/') {
      slash--;
    }
    return slash;
  }

  private int[] starts() {
    int[] known = starts;
    if (known == null) {
      int first = isAbsolute() ? 1 : 0;
      int count = isRoot() ? 0 : 1;
      for (int i = first; i < bytes.length; i++) {
        count += bytes[i] == '/' ? 1 : 0;
      }
      known = new int[count + 1];
      for (int i = 0, at = first; i <= count; i++, at = Keys.indexOf(bytes, at, '/') + 1) {
        known[i] = at;
      }
      starts = known;
    }
    return known;
  }

  @Override
  public TarFileSystem getFileSystem() {
    return system;
  }

  @Override
  public boolean isAbsolute() {
    return bytes.length > 0 && bytes[0] == '/';
  }

  @Override
  public @Nullable Path getRoot() {
    return isAbsolute() ? system.root() : null;
  }

  @Override
  public @Nullable Path getFileName() {
    return isRoot() ? null : part(lastSlash() + 1, bytes.length);
  }

  @Override
  public @Nullable Path getParent() {
    int slash = lastSlash();
    return slash < 0 || isRoot() ? null : part(0, Math.max(1, slash));
  }

  @Override
  public int getNameCount() {
    return starts().length - 1;
  }

  @Override
  public Path getName(int index) {
    return subpath(index, index + 1);
  }

  @Override
  public Path subpath(int begin, int end) {
    if (begin < 0 || end > getNameCount() || begin >= end) {
      throw new IllegalArgumentException(
          "no names " + begin + " to " + end + " in a path of " + getNameCount());
    }
    return part(starts()[begin], starts()[end] - 1);
  }

  @Override
  public boolean startsWith(Path other) {
    if (!(Objects.requireNonNull(other) instanceof TarPath start) || !start.system.equals(system)) {
      return false;
    }
    int length = start.bytes.length;
    return length <= bytes.length
        && Arrays.equals(bytes, 0, length, start.bytes, 0, length)
        && (length == bytes.length || start.isRoot() || (length > 0 && bytes[length] == '/'));
  }

  @Override
  public boolean endsWith(Path other) {
    if (!(Objects.requireNonNull(other) instanceof TarPath end) || !end.system.equals(system)) {
      return false;
    }
    int from = bytes.length - end.bytes.length;
    return from >= 0
        && Arrays.equals(bytes, from, bytes.length, end.bytes, 0, end.bytes.length)
        && (from == 0 || (end.bytes.length > 0 && !end.isAbsolute() && bytes[from - 1] == '/'));
  }

  private boolean hasDotName() {
    for (int at = 0, end; at < bytes.length; at = end + 1) {
      end = Keys.indexOf(bytes, at, '/');
      if (Keys.isDot(bytes, at, end) || Keys.isDotDot(bytes, at, end)) {
        return true;
      }
    }
    return false;
  }

  /** The names, with "." and, where a name or the root precedes it, ".." taken out. */
  private List<String> normalNames() {
    List<String> names = new ArrayList<>();
    for (String name : toString().split("/", -1)) {
      int last = names.size() - 1;
      if (name.equals("..") && last >= 0 && !names.get(last).equals("..")) {
        names.remove(last);
      } else if (!name.isEmpty() && !name.equals(".") && !(name.equals("..") && isAbsolute())) {
        names.add(name);
      }
    }
    return names;
  }

  @Override
  public Path normalize() {
    return parse(system, (isAbsolute() ? "/" : "") + String.join("/", normalNames()));
  }

  @Override
  public Path resolve(Path other) {
    TarPath child = of(other);
    if (child.bytes.length == 0) {
      return this;
    }
    byte[] prefix = child.isAbsolute() ? new byte[0] : childPrefix();
    byte[] joined = Arrays.copyOf(prefix, prefix.length + child.bytes.length);
    System.arraycopy(child.bytes, 0, joined, prefix.length, child.bytes.length);
    return new TarPath(system, joined);
  }

  @Override
  public Path relativize(Path other) {
    TarPath target = of(other);
    if (target.isAbsolute() != isAbsolute()) {
      throw new IllegalArgumentException("'other' is different type of Path");
    }
    if (bytes.length == 0) {
      return new TarPath(system, target.bytes);
    }
    int below = isRoot() ? 1 : bytes.length + 1;
    if (target.bytes.length > below && target.startsWith(this) && !target.hasDotName()) {
      // What a walk asks for each file.
      return new TarPath(system, Arrays.copyOfRange(target.bytes, below, target.bytes.length));
    }
    List<String> from = normalNames();
    List<String> to = target.normalNames();
    int common = 0;
    while (common < Math.min(from.size(), to.size()) && from.get(common).equals(to.get(common))) {
      common++;
    }
    if (from.subList(common, from.size()).contains("..")) {
      throw new IllegalArgumentException(
          "Unable to compute relative path from " + this + " to " + other);
    }
    List<String> names = new ArrayList<>(Collections.nCopies(from.size() - common, ".."));
    names.addAll(to.subList(common, to.size()));
    return parse(system, String.join("/", names));
  }

  @Override
  public URI toUri() {
    Origin origin = system.origin;
    TarFileSystem meant = Registry.byText(origin.uri, null);
    String fragment = meant == null || meant.equals(system) ? "" : "#" + origin.number;
    return URI.create(TarUri.text(origin.uri, toAbsolutePath().bytes) + fragment);
  }

  @Override
  public TarPath toAbsolutePath() {
    return isAbsolute() ? this : of(system.root().resolve(this));
  }

  @Override
  public Path toRealPath(LinkOption... options) throws IOException {
    if (NioPath.follows(options)) {
      return system.root().resolve(new TarPath(system, system.reader.realPath(this, true)));
    }
    // Links stay, and so does a ".." after one, since it does not undo the link's name.
    system.reader.realPath(this, false);
    Path real = system.root();
    for (Path name : this) {
      if (name.toString().equals("..") && !real.endsWith("..") && !Files.isSymbolicLink(real)) {
        real = Objects.requireNonNullElse(real.getParent(), real);
      } else if (!name.toString().equals(".")) {
        real = real.resolve(name);
      }
    }
    return real;
  }

  @Override
  public WatchKey register(
      WatchService watcher, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers)
      throws IOException {
    return TarWatchService.register(watcher, this, events, modifiers);
  }

  @Override
  public int compareTo(Path other) {
    TarPath path = (TarPath) other;
    int order = Arrays.compareUnsigned(bytes, path.bytes);
    return order != 0 ? order : Long.compare(system.origin.number, path.system.origin.number);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof TarPath path
        && path.system.equals(system)
        && Arrays.equals(bytes, path.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    String known = text;
    if (known == null) {
      known = Keys.text(bytes);
      text = known;
    }
    return known;
  }
}
