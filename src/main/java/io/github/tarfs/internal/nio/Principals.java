package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.format.Owner;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.UserPrincipal;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Owners and groups. One with no stored name goes by its id, as on Unix. */
public final class Principals {
  private static final long NO_ID = -1;

  public static final UserPrincipalLookupService LOOKUP =
      new UserPrincipalLookupService() {
        @Override
        public UserPrincipal lookupPrincipalByName(String name) {
          return new User(Identity.named(name));
        }

        @Override
        public GroupPrincipal lookupPrincipalByGroupName(String name) {
          return new Group(Identity.named(name));
        }
      };

  private Principals() {}

  static UserPrincipal user(Owner owner) {
    return new User(new Identity(owner.uid(), owner.user()));
  }

  static GroupPrincipal group(Owner owner) {
    return new Group(new Identity(owner.gid(), owner.group()));
  }

  /** A principal of our own that stands for the same user or group. */
  static UserPrincipal copyOf(UserPrincipal principal) {
    if (principal instanceof User || principal instanceof Group) {
      return principal;
    }
    Identity identity = Identity.named(principal.getName());
    return principal instanceof GroupPrincipal ? new Group(identity) : new User(identity);
  }

  /** The owner with another user. A principal that has only a name leaves the id as it is. */
  static Owner withUser(Owner owner, UserPrincipal principal) {
    Identity user =
        principal instanceof User own ? own.identity : Identity.named(principal.getName());
    return new Owner(user.idOr(owner.uid()), owner.gid(), user.name, owner.group());
  }

  static Owner withGroup(Owner owner, GroupPrincipal principal) {
    Identity group =
        principal instanceof Group own ? own.identity : Identity.named(principal.getName());
    return new Owner(owner.uid(), group.idOr(owner.gid()), owner.user(), group.name);
  }

  /** Two are equal if they go by the same name. */
  private record Identity(long id, String name) {
    static Identity named(String name) {
      return Objects.requireNonNull(name).matches("[0-9]{1,18}")
          ? new Identity(Long.parseLong(name), "")
          : new Identity(NO_ID, name);
    }

    long idOr(long otherwise) {
      return id == NO_ID ? otherwise : id;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Identity identity && identity.toString().equals(toString());
    }

    @Override
    public int hashCode() {
      return toString().hashCode();
    }

    @Override
    public String toString() {
      return name.isEmpty() ? Long.toString(id) : name;
    }
  }

  private record User(Identity identity) implements UserPrincipal {
    @Override
    public String getName() {
      return identity.toString();
    }

    @Override
    public String toString() {
      return getName();
    }
  }

  private record Group(Identity identity) implements GroupPrincipal {
    @Override
    public String getName() {
      return identity.toString();
    }

    @Override
    public String toString() {
      return getName();
    }
  }
}
