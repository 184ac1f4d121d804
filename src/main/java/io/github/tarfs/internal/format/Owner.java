package io.github.tarfs.internal.format;

/** Who owns a member. A name is empty when none is stored. */
public record Owner(long uid, long gid, String user, String group) {
  public static final Owner NOBODY_NAMED = new Owner(0, 0, "", "");
}
