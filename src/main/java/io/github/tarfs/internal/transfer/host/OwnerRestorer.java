package io.github.tarfs.internal.transfer.host;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Owner;
import io.github.tarfs.internal.transfer.ends.InheritedPermissions;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Gives a file its owner and group, by id or by name. */
final class OwnerRestorer {
  /** The id above this one is -1, which means "no change" to {@code chown}. */
  private static final long MOST_ID = 0xfffffffeL;

  private final Platform platform;
  private final boolean byName;

  // Looking a name up reads the user database, which is slower than the file.
  private final Map<String, Optional<UserPrincipal>> users = new ConcurrentHashMap<>();
  private final Map<String, Optional<UserPrincipal>> groups = new ConcurrentHashMap<>();

  /** Names count only where there are no ids, unless they come first {@code byName}. */
  OwnerRestorer(Platform platform, boolean byName) {
    this.platform = platform;
    this.byName = byName;
  }

  /** Returns whether the file now has that owner and group. */
  boolean restore(
      Path path,
      Owner owner,
      InheritedPermissions.@Nullable Permissions initial,
      LinkOption[] links,
      TreeTarget.Complaints complaints) {
    Target file = new Target(path, links, complaints);
    boolean group =
        platform.posix
            && set(file, true, owner.gid(), owner.group(), initial == null ? -1 : initial.gid());
    boolean user =
        platform.posix
            && set(file, false, owner.uid(), owner.user(), initial == null ? -1 : initial.uid());
    return group && user;
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Target(Path path, LinkOption[] links, TreeTarget.Complaints complaints) {}

  private boolean set(Target file, boolean group, long id, String name, int initial) {
    boolean hasId = platform.unix && id >= 0;
    UserPrincipal named = byName || !hasId ? find(group, name) : null;
    String field = group ? "gid" : "uid";
    try {
      if (named != null) {
        Files.setAttribute(file.path, group ? "posix:group" : "posix:owner", named, file.links);
      } else if (hasId && id > MOST_ID) {
        file.complaints.add("the " + field + " " + id + " is more than this system can hold");
        return false;
      } else if (hasId && (int) id != initial) {
        Files.setAttribute(file.path, "unix:" + field, (int) id, file.links);
      }
      return named != null || hasId;
    } catch (IOException | UnsupportedOperationException e) {
      // Only root may give files away, and the others expect to own their copies.
      if (platform.unix && Superuser.IS_US) {
        String what = named == null ? field + " " + id : (group ? "group " : "owner ") + name;
        file.complaints.add(
            "the "
                + Keys.printable(what)
                + " could not be set ("
                + SkippedEntryException.causeOf(e)
                + ")");
      }
      return false;
    }
  }

  private @Nullable UserPrincipal find(boolean group, String name) {
    // The JDK takes a number that is nobody's name for an id.
    return name.isEmpty() || (platform.unix && name.matches("[-+]?[0-9]+"))
        ? null
        : (group ? groups : users).computeIfAbsent(name, key -> lookUp(group, key)).orElse(null);
  }

  private Optional<UserPrincipal> lookUp(boolean group, String name) {
    try {
      UserPrincipalLookupService names = platform.system.getUserPrincipalLookupService();
      return Optional.of(
          group ? names.lookupPrincipalByGroupName(name) : names.lookupPrincipalByName(name));
    } catch (IOException | UnsupportedOperationException e) {
      return Optional.empty();
    }
  }

  /** Looked up when a change of owner is first refused. */
  private static final class Superuser {
    static final boolean IS_US = isUs();

    private static boolean isUs() {
      try {
        return Files.getAttribute(Path.of("/proc/self"), "unix:uid").equals(0);
      } catch (IOException e) {
        return "root".equals(System.getProperty("user.name"));
      }
    }
  }
}
