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
import io.github.tarfs.internal.location.http.HttpLocation;
import org.jspecify.annotations.Nullable;

/**
 * The numbered part that would follow the last one read, to be named if the archive ends early.
 *
 * @param certain whether there is reason to think that it exists, or once did
 */
public record AbsentPart(String problem, boolean certain) {
  static @Nullable AbsentPart after(ArchiveLocation location) {
    if (location instanceof SplitLocation split) {
      return missing(split.nextName(), split.seemsToGoOn());
    } else if (location instanceof HttpLocation && PartNames.isFirst(location.toString())) {
      return new AbsentPart("numbered parts are not read from a URL; download them first", true);
    }
    PartNames names = location instanceof FileLocation at ? PartNames.startingAt(at.file()) : null;
    return names == null ? null : missing(names.name(1), false);
  }

  private static AbsentPart missing(String name, boolean certain) {
    String doubt = certain ? "" : ", or the part before that is cut short";
    return new AbsentPart("its part " + Keys.printable(name) + " is missing" + doubt, certain);
  }

  TarFormatException blamedFor(TarFormatException failure) {
    if (!Fault.is(Fault.Kind.CUT, failure)) {
      return failure;
    }
    Fault cut = withCause(MemberReader.ends("early: " + problem), failure);
    return withCause(
        new TarFormatException(
            failure.getFile(), failure.getOffset(), failure.getMember(), cut.problem()),
        cut);
  }
}
