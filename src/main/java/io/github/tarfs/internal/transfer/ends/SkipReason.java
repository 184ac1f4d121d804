package io.github.tarfs.internal.transfer.ends;

/** Why something was not copied. */
public enum SkipReason {
  EXISTS,
  UNSAFE_NAME,
  SPECIAL_FILE,
  UNSUPPORTED_LINK,
  MISSING,
  SELF,
  ATTRIBUTE,
  UNREADABLE,

  /** By the caller's own choice, so it is not reported. */
  LEFT_OUT
}
