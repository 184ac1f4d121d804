package io.github.tarfs.internal.location;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.JoinedSource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.TempSpace;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/** An archive in numbered parts. No change to several files is atomic, so it is only read. */
public final class SplitLocation extends FileLocation {
  public static final String WHY_READ_ONLY =
      "it is split into numbered parts; join them to change it";

  private final PartNames names;
  private final List<FileLocation> parts = new ArrayList<>();
  private boolean seemsToGoOn;

  public SplitLocation(PartNames names, int count, TempSpace space) throws IOException {
    super(realPath(names.first()), FileStamp.UNKNOWN);
    this.names = names;
    for (int part = 0; part < count; part++) {
      parts.add(at(names.path(part), null, space));
    }
  }

  @Override
  Source openFile() throws IOException {
    List<Source> opened = new ArrayList<>();
    try {
      for (FileLocation part : parts) {
        opened.add(part.open());
      }
      Source joined = new JoinedSource(opened);
      stamp = stampOfAll(joined.size());
      int count = opened.size();
      boolean lastIsFull = count > 1 && opened.get(count - 1).size() == opened.get(0).size();
      seemsToGoOn = lastIsFull || names.resumesAfter(count);
      return joined;
    } catch (Throwable e) {
      Closer.closeAfter(e, () -> Closer.closeAll(opened));
      throw e;
    }
  }

  /** A stamp that changes with that of any part, so that a saved index notices. */
  private FileStamp stampOfAll(long size) {
    StringBuilder all = new StringBuilder();
    long modified = 0;
    long changed = 0;
    for (FileLocation part : parts) {
      FileStamp one = part.stamp();
      all.append(List.of(one.key(), one.size(), one.modified(), one.changed()));
      modified = Math.max(modified, one.modified());
      changed = Math.max(changed, one.changed());
    }
    return new FileStamp(
        UUID.nameUUIDFromBytes(all.toString().getBytes(UTF_8)).toString(), size, modified, changed);
  }

  public List<Path> files() {
    return parts.stream().map(FileLocation::file).toList();
  }

  /** The name of the first part that is not there. */
  public String nextName() {
    return names.name(parts.size());
  }

  /** Tells whether there is a gap in the numbers, or the last part is as long as the first. */
  public boolean seemsToGoOn() {
    return seemsToGoOn;
  }

  @Override
  public boolean isWritable() {
    return false;
  }

  @Override
  public boolean hasCheapReads() {
    return parts.get(0).hasCheapReads();
  }

  @Override
  public boolean wasWrittenTo() {
    return parts.stream().anyMatch(FileLocation::wasWrittenTo);
  }

  @Override
  public Lease lease() throws IOException {
    throw new AccessDeniedException(file.toString(), null, WHY_READ_ONLY);
  }
}
