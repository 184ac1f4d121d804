package io.github.tarfs.internal.archive;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.MemberReader;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.PartNames;
import io.github.tarfs.internal.location.SplitLocation;
import org.jspecify.annotations.Nullable;

/**
 * The numbered part that would follow the last one there is, to be named if the archive ends early.
 *
 * @param certain whether the other parts suggest that it once existed
 */
public record AbsentPart(String name, boolean certain) {
  static @Nullable AbsentPart after(ArchiveLocation location) {
    if (location instanceof SplitLocation split) {
      return new AbsentPart(split.nextName(), split.seemsToGoOn());
    }
    PartNames names = location instanceof FileLocation at ? PartNames.startingAt(at.file()) : null;
    return names == null ? null : new AbsentPart(names.name(1), false);
  }

  static boolean isCut(TarFormatException failure) {
    String reason = String.valueOf(failure.getReason());
    return reason.contains(MemberReader.ENDS) || reason.contains("cut short");
  }

  TarFormatException blamedFor(TarFormatException failure) {
    if (!isCut(failure)) {
      return failure;
    }
    TarFormatException named =
        new TarFormatException(
            failure.getFile(),
            failure.getOffset(),
            failure.getMember(),
            MemberReader.ENDS + "early: " + this);
    named.initCause(failure);
    return named;
  }

  @Override
  public String toString() {
    return "its part "
        + Keys.printable(name)
        + " is missing"
        + (certain ? "" : ", or the part before that is cut short");
  }
}
