package io.github.tarfs.internal.archive;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Fault;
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

  TarFormatException blamedFor(TarFormatException failure) {
    if (!Fault.is(Fault.Kind.CUT, failure)) {
      return failure;
    }
    Fault cut = withCause(MemberReader.ends("early: " + this), failure);
    return withCause(
        new TarFormatException(
            failure.getFile(), failure.getOffset(), failure.getMember(), cut.problem()),
        cut);
  }

  @Override
  public String toString() {
    return "its part "
        + Keys.printable(name)
        + " is missing"
        + (certain ? "" : ", or the part before that is cut short");
  }
}
