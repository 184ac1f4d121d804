package io.github.tarfs;

import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.transfer.Outcome;
import io.github.tarfs.internal.transfer.Settings;
import io.github.tarfs.internal.transfer.Transfer;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Trees that meet in a temporary archive before they are packed, to be merged or sorted. */
final class TreeSpool implements Closeable {
  private final TarFileSystem spool;
  private final List<Path> ownFiles;
  private TreeOptions packing = TreeOptions.defaults().withExtendedAttributes(true);

  /** {@code options} and {@code ownFiles} are those of the archive that the trees are meant for. */
  TreeSpool(TarOptions options, List<Path> ownFiles) throws IOException {
    TarOptions plain =
        options
            .without(
                OptionKey.INDEX,
                OptionKey.SALVAGE,
                OptionKey.CREATE,
                OptionKey.NEW_ONLY,
                OptionKey.COMPRESSION_LEVEL)
            .withAccessMode(TarOptions.AccessMode.READ_WRITE)
            .withCompression(TarOptions.Compression.NONE);
    this.spool = TarFileSystems.open(InputStream.nullInputStream(), plain);
    this.ownFiles = ownFiles;
  }

  Path root() {
    return spool.root();
  }

  Outcome add(Path from, Settings settings) throws IOException {
    packing =
        packing
            .withCancellation(settings.cancelled())
            .withOverwrite(TreeOptions.Overwrite.valueOf(settings.overwrite().name()));
    return Transfer.copy(TreeCopy.end(from), TreeCopy.end(root(), spool, ownFiles), settings);
  }

  /** The settings that pack {@link #root} member for member. */
  Settings asStored() throws IOException {
    spool.commit();
    List<Path> stored = new ArrayList<>();
    for (TarEntry member : spool.members()) {
      if (!member.isSuperseded()) {
        stored.add(spool.getPath(member.name()));
      }
    }
    return TreeCopy.settings(packing.withFilesFrom(stored), true, 0);
  }

  @Override
  public void close() throws IOException {
    spool.discard();
  }
}
