package io.github.tarfs.internal.transfer.host;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.READ;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.ExtendedAttributes;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Modes;
import io.github.tarfs.internal.format.Owner;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.attribute.UserPrincipal;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Reads any file system but ours, with one look at each file. */
public final class NioSource implements TreeSource {
  private static final String UNIX_FIELDS = "unix:mode,uid,gid,nlink,size,lastModifiedTime,fileKey";
  private static final int TYPE_BITS = 0170000;
  private static final LinkOption[] FOLLOW = {};
  private static final LinkOption[] NO_FOLLOW = {NOFOLLOW_LINKS};

  private final Platform platform;
  private final Set<OpenOption> reading;
  private final boolean ownerNames;

  /** By uid and gid. Finding a name reads the user database, which is slower than the file. */
  private final Map<Long, Owner> owners = new HashMap<>();

  public NioSource(Platform platform, boolean ownerNames) {
    this.platform = platform;
    this.ownerNames = ownerNames;
    reading = platform.local ? Set.of(READ, NOFOLLOW_LINKS) : Set.of(READ);
  }

  @Override
  public Entry read(Path path, boolean follow) throws IOException {
    LinkOption[] links = follow ? FOLLOW : NO_FOLLOW;
    Path last = path.getFileName();
    String name = last == null ? "" : name(path);
    try {
      return platform.unix ? readUnix(path, name, links) : readPortably(path, name, links);
    } catch (NoSuchFileException e) {
      Path directory = ObjectPaths.asDirectory(path);
      if (directory == null) {
        throw e;
      }
      return readPortably(directory, name, links);
    }
  }

  private static <T> T field(Map<String, Object> fields, String name, Class<T> type) {
    return Objects.requireNonNull(type.cast(fields.get(name)));
  }

  private Entry readUnix(Path path, String name, LinkOption[] links) throws IOException {
    Map<String, Object> fields = Files.readAttributes(path, UNIX_FIELDS, links);
    int mode = field(fields, "mode", Integer.class);
    EntryType type =
        switch (mode & TYPE_BITS) {
          case 0100000 -> EntryType.FILE;
          case 0040000 -> EntryType.DIRECTORY;
          case 0120000 -> EntryType.SYMBOLIC_LINK;
          case 0020000 -> EntryType.CHARACTER_DEVICE;
          case 0060000 -> EntryType.BLOCK_DEVICE;
          case 0010000 -> EntryType.FIFO;
          default -> null;
        };
    Metadata metadata =
        new Metadata(
            Objects.requireNonNullElse(type, EntryType.FIFO),
            mode & Metadata.MODE_BITS,
            owner(
                path,
                field(fields, "uid", Integer.class),
                field(fields, "gid", Integer.class),
                links),
            field(fields, "lastModifiedTime", FileTime.class),
            "",
            Metadata.Extras.NONE);
    boolean linked = type != EntryType.DIRECTORY && field(fields, "nlink", Integer.class) > 1;
    long size = field(fields, "size", Long.class);
    return entry(path, name, metadata, size, fields.get("fileKey"), linked, type == null);
  }

  private static Entry entry(
      Path path,
      String name,
      Metadata metadata,
      long size,
      @Nullable Object key,
      boolean linked,
      boolean socket) {
    return new Entry(
        path,
        name,
        metadata,
        size,
        key,
        linked,
        Entry.NO_MEMBER,
        socket ? Entry.Kind.SOCKET : Entry.Kind.PLAIN);
  }

  private Owner owner(Path path, int uid, int gid, LinkOption[] links) throws IOException {
    long both = (long) uid << Integer.SIZE | Integer.toUnsignedLong(gid);
    Owner owner = owners.get(both);
    if (owner == null) {
      String user = "";
      String group = "";
      if (ownerNames) {
        PosixFileAttributes file = Files.readAttributes(path, PosixFileAttributes.class, links);
        user = nameOf(file.owner(), uid);
        group = nameOf(file.group(), gid);
      }
      owner = new Owner(Integer.toUnsignedLong(uid), Integer.toUnsignedLong(gid), user, group);
      owners.put(both, owner);
    }
    return owner;
  }

  /** For an id with no name the JDK gives the number. */
  private static String nameOf(UserPrincipal principal, int id) {
    String name = principal.getName();
    return name.equals(Integer.toString(id)) || name.equals(Integer.toUnsignedString(id))
        ? ""
        : name;
  }

  private Entry readPortably(Path path, String name, LinkOption[] links) throws IOException {
    BasicFileAttributes file =
        platform.posix
            ? Files.readAttributes(path, PosixFileAttributes.class, links)
            : Files.readAttributes(path, BasicFileAttributes.class, links);
    // A Windows junction is both a directory and "other", and must not be entered.
    EntryType type =
        file.isSymbolicLink()
            ? EntryType.SYMBOLIC_LINK
            : file.isOther()
                ? EntryType.FIFO
                : file.isDirectory() ? EntryType.DIRECTORY : EntryType.FILE;
    // A directory that is only a prefix may have no time.
    FileTime time = Objects.requireNonNullElse(file.lastModifiedTime(), FileTime.fromMillis(0));
    Metadata metadata = Metadata.fresh(type, time).withOwner(new Owner(-1, -1, "", ""));
    if (platform.posix && file instanceof PosixFileAttributes posix) {
      metadata =
          metadata
              .withMode(Modes.of(posix.permissions()))
              .withOwner(new Owner(-1, -1, nameOf(posix.owner()), nameOf(posix.group())));
    }
    // An object's key may be a hash of its content.
    Object key = platform.kind.holdsObjects() ? null : file.fileKey();
    // Without a link count, any file with a key may turn up again.
    boolean linked = type == EntryType.FILE && key != null;
    return entry(path, name, metadata, file.size(), key, linked, file.isOther());
  }

  /** SFTP version 3 tells no names. */
  private static String nameOf(@Nullable UserPrincipal principal) {
    return principal == null ? "" : principal.getName();
  }

  @Override
  public String name(Path path) {
    return ObjectPaths.withoutSlash(platform.text(Objects.requireNonNull(path.getFileName())));
  }

  @Override
  public Metadata describe(Entry entry, boolean extendedAttributes) throws IOException {
    Metadata metadata = entry.metadata();
    Path path = entry.path();
    if (entry.type() == EntryType.SYMBOLIC_LINK) {
      return metadata.withLinkName(platform.text(Files.readSymbolicLink(path)));
    } else if (metadata.isDevice()) {
      return platform.withDevice(
          metadata, (Long) Files.getAttribute(path, "unix:rdev", NOFOLLOW_LINKS));
    } else if (!extendedAttributes || !platform.userAttributes || entry.type() == EntryType.FIFO) {
      return metadata;
    }
    Map<String, String> records = Map.of();
    UserDefinedFileAttributeView view =
        Files.getFileAttributeView(path, UserDefinedFileAttributeView.class);
    for (String name : attributeNames(view, path)) {
      ByteBuffer value = ByteBuffer.allocate(view.size(name));
      view.read(name, value);
      records =
          ExtendedAttributes.with(records, name, Arrays.copyOf(value.array(), value.position()));
    }
    return metadata.withRecords(records);
  }

  private static List<String> attributeNames(UserDefinedFileAttributeView view, Path path)
      throws IOException {
    try {
      return view.list().stream().sorted().toList();
    } catch (FileSystemException e) {
      if (Files.getFileStore(path).supportsFileAttributeView(UserDefinedFileAttributeView.class)) {
        throw e;
      }
      return List.of();
    }
  }

  @Override
  public Content open(Entry file) throws IOException {
    return new Sequential(file.path());
  }

  /** Needs only a stream, which is all that some providers offer without loading the file. */
  private final class Sequential implements Content {
    private final Path path;
    private ReadableByteChannel channel;
    private long next;

    Sequential(Path path) throws IOException {
      this.path = path;
      channel = start(path);
    }

    private ReadableByteChannel start(Path file) throws IOException {
      return platform.local
          ? Files.newByteChannel(file, reading)
          : Channels.newChannel(Files.newInputStream(file));
    }

    @Override
    public void fill(long position, ByteBuffer into) throws IOException {
      if (position != next) {
        seek(position);
      }
      int before = into.position();
      for (int count = 0; count >= 0 && into.hasRemaining(); ) {
        count = channel.read(into);
      }
      next = position + into.position() - before;
    }

    private void seek(long position) throws IOException {
      if (channel instanceof SeekableByteChannel file && platform.local) {
        file.position(position);
        return;
      } else if (position < next) {
        channel.close();
        channel = start(path);
        next = 0;
      }
      IOUtils.skip(channel, position - next);
    }

    /** A second look pays only if the file is large, or is seen to be another by now. */
    @Override
    public Entry opened(Entry seen) throws IOException {
      if (!(channel instanceof SeekableByteChannel file && platform.local)) {
        return seen;
      }
      long size = file.size();
      if (size == seen.size() && size <= ContentCopier.BUFFER) {
        return seen;
      }
      try {
        Entry now = read(path, false);
        return now.type() == EntryType.FILE && now.size() == size
            ? now.at(seen.path())
            : seen.withSize(size);
      } catch (NoSuchFileException e) {
        return seen.withSize(size);
      }
    }

    @Override
    public boolean hasChanged(Entry opened) throws IOException {
      try {
        BasicFileAttributes now = Files.readAttributes(path, BasicFileAttributes.class);
        if (!platform.unix || Objects.equals(now.fileKey(), opened.key())) {
          FileTime time = now.lastModifiedTime();
          return now.size() != opened.size()
              || (time != null && !time.equals(opened.metadata().modified()));
        }
      } catch (FileSystemException e) {
        // What is open has no name any more, like a file that has been replaced.
      }
      return channel instanceof SeekableByteChannel file
          && platform.local
          && file.size() != opened.size();
    }

    @Override
    public boolean hasHoles(long size) throws IOException {
      return platform.unix && DiskHoles.exist(path, this, size);
    }

    @Override
    public void close() throws IOException {
      channel.close();
    }
  }
}
