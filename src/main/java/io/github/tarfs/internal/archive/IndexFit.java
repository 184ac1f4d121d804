package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.location.FileStamp;
import io.github.tarfs.internal.location.http.HttpLocation;

/** How far a saved index is believed. {@link #of} is the table in docs/stored-formats.md. */
public enum IndexFit {
  /** Not at all: the archive is scanned. */
  STALE,
  /** Once all of the archive has been compared with it. */
  TO_COMPARE,
  /** For finding a member, whose headers are then checked. All else needs a scan. */
  UNVERIFIED,
  /** For reading. A change needs a scan. */
  TRUSTED,
  /** For everything. */
  CONFIRMED;

  /** The steps, in nanoseconds, in which providers tell times. */
  private static final long[] TIME_STEPS = {1, 100, 1_000, 1_000_000, 1_000_000_000};

  /** Judges an index made from {@code saved} for the archive that is now {@code found}. */
  static IndexFit of(SavedIndex.Origin saved, SavedIndex.Origin found, long size, boolean near) {
    FileStamp then = saved.stamp();
    FileStamp now = found.stamp();
    if (!saved.confirmed()
        || !saved.reading().equals(found.reading())
        || saved.edges() != found.edges()
        || (then.size() != 0 && then.size() != size)) {
      return STALE;
    }
    if (Urls.isHttp(found.place()) && found.place().equals(saved.place())) {
      return ofSameUrl(then, now);
    }
    boolean sameFile = near && !now.key().isEmpty() && now.key().equals(then.key());
    if (sameFile || isSamePlace(saved, found)) {
      if (!isUnchanged(then, now)) {
        return STALE;
      }
      return now.changed() != 0 ? CONFIRMED : TRUSTED;
    }
    if (near) {
      return TO_COMPARE;
    }
    return isSameTime(then.modified(), now.modified()) ? TRUSTED : UNVERIFIED;
  }

  private static IndexFit ofSameUrl(FileStamp then, FileStamp now) {
    if (!HttpLocation.isSameTag(then.key(), now.key())) {
      return STALE;
    } else if (HttpLocation.isStrong(then.key()) && HttpLocation.isStrong(now.key())) {
      return TRUSTED;
    } else if (then.modified() != now.modified()) {
      return STALE;
    }
    return now.modified() != 0 ? TRUSTED : UNVERIFIED;
  }

  /** A path names no provider, but only a local disk tells a change time. */
  private static boolean isSamePlace(SavedIndex.Origin saved, SavedIndex.Origin found) {
    return !found.place().isEmpty()
        && found.place().equals(saved.place())
        && found.stamp().modified() != 0
        && (found.stamp().changed() == 0) == (saved.stamp().changed() == 0);
  }

  private static boolean isUnchanged(FileStamp then, FileStamp now) {
    return withoutDevice(then.key()).equals(withoutDevice(now.key()))
        && then.modified() == now.modified()
        && then.changed() == now.changed();
  }

  /** Each machine that mounts a disk, and each boot, may give it another number. */
  private static String withoutDevice(String key) {
    return key.startsWith("(dev=") ? key.substring(key.indexOf(',') + 1) : key;
  }

  /** Tells whether both times are known, and one is the other as a coarser clock tells it. */
  private static boolean isSameTime(long one, long other) {
    for (long step : TIME_STEPS) {
      long later = Math.max(one, other);
      if (Math.min(one, other) == later - Math.floorMod(later, step)) {
        return one != 0 && other != 0;
      }
    }
    return false;
  }
}
