package io.github.tarfs.internal.nio;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.ExtendedAttributes;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Modes;
import io.github.tarfs.internal.format.Owner;
import io.github.tarfs.internal.format.Pax;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.volume.FileStatus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.UserPrincipal;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Reads and sets attributes by their {@code view:name}. The typed views set them through here. */
public final class AttributeNames {
  public static final Set<String> VIEWS = Set.of("basic", "owner", "posix", "user", "tar");

  private static final List<String> BASIC =
      List.of(
          "lastModifiedTime",
          "lastAccessTime",
          "creationTime",
          "size",
          "isRegularFile",
          "isDirectory",
          "isSymbolicLink",
          "isOther",
          "fileKey");
  private static final List<String> POSIX = plus(BASIC, "permissions", "owner", "group");
  private static final List<String> TAR =
      plus(
          POSIX,
          "type",
          "mode",
          "uid",
          "gid",
          "nlink",
          "linkName",
          "devMajor",
          "devMinor",
          "format",
          "checksum",
          "paxHeaders",
          "rawHeader",
          "headerOffset",
          "dataOffset",
          "archive");

  private static final Set<String> SETTABLE =
      Set.of(
          "lastModifiedTime",
          "lastAccessTime",
          "creationTime",
          "permissions",
          "mode",
          "owner",
          "group",
          "uid",
          "gid",
          "linkName",
          "devMajor",
          "devMinor",
          "paxHeaders");

  /** The most that a st_mode can be. */
  private static final int MOST_MODE = 0177777;

  private AttributeNames() {}

  private static List<String> plus(List<String> names, String... more) {
    return Stream.concat(names.stream(), Arrays.stream(more)).toList();
  }

  private static String viewOf(String attribute) {
    int colon = attribute.indexOf(':');
    if (colon == 0) {
      throw unknown(attribute);
    }
    return colon < 0 ? "basic" : attribute.substring(0, colon);
  }

  private static String nameOf(String attribute) {
    return attribute.substring(attribute.indexOf(':') + 1);
  }

  private static List<String> namesIn(String view) {
    return switch (view) {
      case "basic" -> BASIC;
      case "owner" -> List.of("owner");
      case "posix" -> POSIX;
      case "tar" -> TAR;
      default -> throw new UnsupportedOperationException("View '" + view + "' not available");
    };
  }

  private static IllegalArgumentException unknown(String name) {
    return new IllegalArgumentException("'" + name + "' not recognized");
  }

  public static Map<String, Object> read(NioPath path, String attributes, boolean follow)
      throws IOException {
    String view = viewOf(attributes);
    List<String> asked = List.of(nameOf(attributes).split(",", -1));
    if (view.equals("user")) {
      return new UserAttributeView(path, follow).readAll(asked);
    }
    List<String> known = namesIn(view);
    for (String name : asked) {
      if (!name.equals("*") && !known.contains(name)) {
        throw unknown(name);
      }
    }
    FileStatus.Detail detail =
        view.equals("tar") ? FileStatus.Detail.FULL : FileStatus.Detail.POSIX;
    FullAttributes all = new FullAttributes(path, path.core().reader.stat(path, follow, detail));
    Map<String, Object> values = new LinkedHashMap<>();
    try {
      (asked.contains("*") ? known : asked).forEach(name -> values.put(name, get(all, name)));
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    return values;
  }

  private static Object get(FullAttributes file, String name) {
    return switch (name) {
      case "lastModifiedTime" -> file.lastModifiedTime();
      case "lastAccessTime" -> file.lastAccessTime();
      case "creationTime" -> file.creationTime();
      case "size" -> file.size();
      case "isRegularFile" -> file.isRegularFile();
      case "isDirectory" -> file.isDirectory();
      case "isSymbolicLink" -> file.isSymbolicLink();
      case "isOther" -> file.isOther();
      case "fileKey" -> file.fileKey();
      case "permissions" -> file.permissions();
      case "owner" -> file.owner();
      case "group" -> file.group();
      case "type" -> file.type();
      case "mode" -> file.mode();
      case "uid" -> file.uid();
      case "gid" -> file.gid();
      case "nlink" -> file.nlink();
      case "linkName" -> file.linkName();
      case "devMajor" -> file.devMajor();
      case "devMinor" -> file.devMinor();
      case "format" -> file.format();
      case "checksum" -> file.checksum();
      case "paxHeaders" -> file.paxHeaders();
      case "rawHeader" -> file.rawHeader();
      case "headerOffset" -> file.headerOffset();
      case "dataOffset" -> file.dataOffset();
      case "archive" -> file.archive();
      default -> throw unknown(name);
    };
  }

  public static void set(NioPath path, String attribute, @Nullable Object value, boolean follow)
      throws IOException {
    path.core().editor().change(path, follow, change(path, attribute, value));
  }

  /** The metadata of a new entry, with the attributes given for its creation. */
  public static Metadata initial(NioPath path, EntryType type, FileAttribute<?>... attributes)
      throws IOException {
    Metadata metadata = path.core().editor().fresh(type);
    for (FileAttribute<?> attribute : attributes) {
      // Many programs know the permissions under this name too.
      String name =
          attribute.name().equals("unix:permissions") ? "posix:permissions" : attribute.name();
      if (!isSettable(name)) {
        throw new UnsupportedOperationException(
            "'" + name + "' not supported as initial attribute");
      }
      metadata = change(path, name, attribute.value()).apply(metadata);
    }
    return metadata;
  }

  private static boolean isSettable(String attribute) {
    String name = nameOf(attribute);
    return viewOf(attribute).equals("user")
        || (namesIn(viewOf(attribute)).contains(name) && SETTABLE.contains(name));
  }

  /**
   * What setting an attribute does to a file. The value is checked and copied at once, since it is
   * the caller's code.
   */
  public static IOUnaryOperator<Metadata> change(
      NioPath path, String attribute, @Nullable Object value) {
    String name = nameOf(attribute);
    if (viewOf(attribute).equals("user")) {
      byte[] bytes =
          value instanceof ByteBuffer buffer
              ? drain(buffer)
              : (byte[]) Objects.requireNonNull(value);
      return old -> {
        if (name.isEmpty()) {
          throw Errors.failure(path, "an extended attribute needs a name");
        }
        return old.withRecords(ExtendedAttributes.with(old.extras().records(), name, bytes));
      };
    }
    if (!namesIn(viewOf(attribute)).contains(name)) {
      throw unknown(attribute);
    }
    if (!SETTABLE.contains(name)) {
      throw new IllegalArgumentException("'" + attribute + "' cannot be set");
    }
    if (name.endsWith("Time")) {
      return value == null
          ? old -> old
          : changeTime(name, path.core().editor().storable((FileTime) value));
    }
    Objects.requireNonNull(value);
    return switch (name) {
      case "permissions" -> changeMode(Modes.of((Set<?>) value));
      case "mode" -> changeMode((int) number(name, value, MOST_MODE) & Metadata.MODE_BITS);
      case "owner", "group", "uid", "gid" -> {
        Object own =
            value instanceof UserPrincipal principal ? Principals.copyOf(principal) : value;
        yield old -> old.withOwner(changeOwner(path, old.owner(), name, own));
      }
      case "linkName" -> old -> changeTarget(path, old, (String) value);
      case "devMajor", "devMinor" ->
          old -> changeDevice(path, old, name, (int) number(name, value, Integer.MAX_VALUE));
      case "paxHeaders" -> {
        Map<String, String> records = ownRecords((Map<?, ?>) value);
        yield old -> old.withRecords(records);
      }
      default -> throw unknown(attribute);
    };
  }

  private static byte[] drain(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.get(bytes);
    return bytes;
  }

  private static IOUnaryOperator<Metadata> changeTime(String name, FileTime time) {
    return switch (name) {
      case "lastModifiedTime" -> old -> old.withModified(time);
      case "lastAccessTime" -> old -> old.withAccessed(time);
      default -> old -> old; // as on Linux, a creation time cannot be set
    };
  }

  private static IOUnaryOperator<Metadata> changeMode(int mode) {
    return old -> old.withMode(mode);
  }

  private static Owner changeOwner(NioPath path, Owner old, String name, Object value)
      throws IOException {
    if (name.equals("owner") && value instanceof GroupPrincipal) {
      throw Errors.failure(path, "'owner' parameter can't be a group");
    }
    return switch (name) {
      case "owner" -> Principals.withUser(old, (UserPrincipal) value);
      case "group" -> Principals.withGroup(old, (GroupPrincipal) value);
      case "uid" ->
          new Owner(number(name, value, Long.MAX_VALUE), old.gid(), old.user(), old.group());
      default -> new Owner(old.uid(), number(name, value, Long.MAX_VALUE), old.user(), old.group());
    };
  }

  private static Metadata changeTarget(NioPath path, Metadata old, String target)
      throws IOException {
    if (old.type() != EntryType.SYMBOLIC_LINK || target.isEmpty()) {
      throw Errors.failure(
          path, "linkName is for a symbolic link, not followed, and cannot be empty");
    }
    return old.withLinkName(target);
  }

  private static Metadata changeDevice(NioPath path, Metadata old, String name, int number)
      throws IOException {
    if (!old.isDevice()) {
      throw Errors.failure(path, name + " is for a character or block device");
    }
    return name.equals("devMajor")
        ? old.withDevice(number, old.extras().devMinor())
        : old.withDevice(old.extras().devMajor(), number);
  }

  private static long number(String name, Object value, long most) {
    long number = value instanceof Integer small ? small : (Long) value;
    if (number < 0 || number > most) {
      throw new IllegalArgumentException(name + " " + number + " is outside 0.." + most);
    }
    return number;
  }

  private static Map<String, String> ownRecords(Map<?, ?> given) {
    Map<String, String> records = new LinkedHashMap<>();
    given.forEach(
        (key, value) -> records.put((String) key, (String) Objects.requireNonNull(value)));
    records.keySet().removeIf(Pax::isField);
    return Collections.unmodifiableMap(records);
  }
}
