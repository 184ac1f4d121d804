package io.github.tarfs.internal.format;

import org.jspecify.annotations.Nullable;

/** Who owns a member. A name is empty when none is stored. */
public record Owner(long uid, long gid, String user, String group) {
  public static final Owner NOBODY_NAMED = new Owner(0, 0, "", "");

  // Written out, since the methods that a record generates take a fresh JVM 40 ms to link.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Owner owner
        && uid == owner.uid
        && gid == owner.gid
        && user.equals(owner.user)
        && group.equals(owner.group);
  }

  @Override
  public int hashCode() {
    return (Long.hashCode(31 * uid + gid) * 31 + user.hashCode()) * 31 + group.hashCode();
  }
}
