package io.github.tarfs;

import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.nio.AttributeNames;
import io.github.tarfs.internal.nio.BasicAttributes;
import io.github.tarfs.internal.nio.FullAttributes;
import io.github.tarfs.internal.nio.PosixAttributes;
import io.github.tarfs.internal.nio.UserAttributeView;
import io.github.tarfs.internal.volume.FileStatus;
import io.github.tarfs.internal.volume.VolumeEditor;
import java.io.IOException;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.attribute.UserPrincipal;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The typed views. Each extends the one that it has all the attributes of. */
final class AttributeViews {
  private AttributeViews() {}

  static <V extends FileAttributeView> @Nullable V of(TarPath path, Class<V> type, boolean follow) {
    FileAttributeView view = null;
    if (Objects.requireNonNull(type) == BasicFileAttributeView.class) {
      view = new Basic(path, follow, "basic");
    } else if (type == FileOwnerAttributeView.class) {
      view = new Posix(path, follow, "owner");
    } else if (type == PosixFileAttributeView.class) {
      view = new Posix(path, follow, "posix");
    } else if (type == TarFileAttributeView.class) {
      view = new Tar(path, follow);
    } else if (type == UserDefinedFileAttributeView.class) {
      view = new UserAttributeView(path, follow);
    }
    return type.cast(view);
  }

  static <A extends BasicFileAttributes> A read(TarPath path, Class<A> type, boolean follow)
      throws IOException {
    if (Objects.requireNonNull(type) == BasicFileAttributes.class) {
      return type.cast(new BasicAttributes(path, stat(path, follow, FileStatus.Detail.BASIC)));
    } else if (type == PosixFileAttributes.class) {
      return type.cast(new PosixAttributes(path, stat(path, follow, FileStatus.Detail.POSIX)));
    } else if (type == TarFileAttributes.class) {
      return type.cast(new Full(path, stat(path, follow, FileStatus.Detail.FULL)));
    }
    throw new UnsupportedOperationException(type.getName() + " not available");
  }

  private static FileStatus stat(TarPath path, boolean follow, FileStatus.Detail detail)
      throws IOException {
    return path.getFileSystem().reader.stat(path, follow, detail);
  }

  private static final class Full extends FullAttributes implements TarFileAttributes {
    Full(TarPath path, FileStatus stat) {
      super(path, stat);
    }
  }

  private static class Basic implements BasicFileAttributeView {
    final TarPath path;
    final boolean follow;
    private final String name;

    Basic(TarPath path, boolean follow, String name) {
      this.path = path;
      this.follow = follow;
      this.name = name;
    }

    @Override
    public String name() {
      return name;
    }

    @Override
    public BasicFileAttributes readAttributes() throws IOException {
      return read(path, BasicFileAttributes.class, follow);
    }

    /**
     * An access time costs a pax header. Files.copy passes one along with every modification time,
     * so there it is kept only under preciseTimes, or where the member has one anyway.
     */
    @Override
    public void setTimes(
        @Nullable FileTime modified, @Nullable FileTime accessed, @Nullable FileTime created)
        throws IOException {
      VolumeEditor editor = path.getFileSystem().core.editor();
      editor.change(
          path,
          follow,
          old -> {
            Metadata changed = modified == null ? old : old.withModified(editor.storable(modified));
            boolean kept =
                modified == null || editor.keepsPreciseTimes() || old.extras().accessed() != null;
            return accessed != null && kept
                ? changed.withAccessed(editor.storable(accessed))
                : changed;
          });
    }

    final void set(String attribute, Object value) throws IOException {
      AttributeNames.set(path, attribute, value, follow);
    }
  }

  private static class Posix extends Basic implements PosixFileAttributeView {
    Posix(TarPath path, boolean follow, String name) {
      super(path, follow, name);
    }

    @Override
    public PosixFileAttributes readAttributes() throws IOException {
      return read(path, PosixFileAttributes.class, follow);
    }

    @Override
    public void setPermissions(Set<PosixFilePermission> permissions) throws IOException {
      set("posix:permissions", permissions);
    }

    @Override
    public void setGroup(GroupPrincipal group) throws IOException {
      set("posix:group", group);
    }

    @Override
    public UserPrincipal getOwner() throws IOException {
      return read(path, PosixFileAttributes.class, follow).owner();
    }

    @Override
    public void setOwner(UserPrincipal owner) throws IOException {
      set("posix:owner", owner);
    }
  }

  private static final class Tar extends Posix implements TarFileAttributeView {
    Tar(TarPath path, boolean follow) {
      super(path, follow, "tar");
    }

    @Override
    public TarFileAttributes readAttributes() throws IOException {
      return read(path, TarFileAttributes.class, follow);
    }

    @Override
    public void setMode(int mode) throws IOException {
      set("tar:mode", mode);
    }

    @Override
    public void setUid(long uid) throws IOException {
      set("tar:uid", uid);
    }

    @Override
    public void setGid(long gid) throws IOException {
      set("tar:gid", gid);
    }

    @Override
    public void setLinkName(String target) throws IOException {
      set("tar:linkName", target);
    }

    @Override
    public void setDevice(int major, int minor) throws IOException {
      var first = AttributeNames.change(path, "tar:devMajor", major);
      var second = AttributeNames.change(path, "tar:devMinor", minor);
      path.getFileSystem()
          .core
          .editor()
          .change(path, follow, old -> second.apply(first.apply(old)));
    }

    @Override
    public void setPaxHeaders(Map<String, String> records) throws IOException {
      set("tar:paxHeaders", records);
    }
  }
}
