package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.MemberTable;
import java.io.IOException;

/** Extended headers at the end of an archive, which would apply to a member appended after them. */
public final class StrayHeaders {
  private StrayHeaders() {}

  /** Tells whether anything but global headers lies between the last member and the end. */
  public static boolean end(Archive archive) throws IOException {
    Index index = archive.index();
    MemberTable members = index.members();
    int last = members.count() - 1;
    long end = 0;
    if (last >= 0) {
      end =
          members.is(last, MemberTable.IRREGULAR)
              ? archive.header(last).dataEnd()
              : members.dataOffset(last) + members.size(last);
    }
    for (int global = 0; global < index.globalCount(); global++) {
      if (index.globalStart(global) == Blocks.padded(end)) {
        end = index.globalEnd(global);
      }
    }
    return Blocks.padded(end) < index.end;
  }
}
