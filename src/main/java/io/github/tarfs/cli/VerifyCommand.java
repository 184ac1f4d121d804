package io.github.tarfs.cli;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(
    header = "Read a whole archive, and check every checksum it has.",
    description =
        "Tar has checksums for headers only. Content is checked if the archive is compressed.",
    footer = {
      "  tarfs verify backup.tar.zst",
      "  tarfs verify --salvage broken.tar    what can be saved",
      "  tarfs verify --image app.tar         also every digest of an image"
    })
final class VerifyCommand extends ReadingCommand {
  private static final int TYPE_FLAG = 156;

  /** A saved index would stand in for the very scan that is to be made. */
  @Override
  @Nullable Object indexOf(Shell shell, @Nullable Path file) {
    return null;
  }

  @Override
  TarOptions options(Shell shell) {
    return super.options(shell).withVerifyDigests(image);
  }

  @Override
  int run(Shell shell) throws IOException {
    try (ArchiveArgument operand = read(shell, ArchiveArgument.Wanted.ARCHIVE)) {
      TarFileSystem archive = operand.archive();
      refuseNoBytes(archive);
      List<TarEntry> members = archive.members();
      TarEntry last = members.isEmpty() ? null : members.get(members.size() - 1);
      // Offsets start over in each layer of an image, so they give no total.
      long end =
          last == null || image ? -1 : last.dataOffset() + (isSparse(last) ? 0 : last.size());
      shell.progress.stage("Verifying");
      byte[] buffer = new byte[1 << 17];
      long bytes = 0;
      for (TarEntry member : members) {
        bytes += member.size();
        // Holes can come to exabytes. The scan has checked the map, and that the data is there.
        if (member.type() == EntryType.FILE && !isSparse(member)) {
          try (InputStream in = archive.newInputStream(member)) {
            long position = member.dataOffset();
            for (int count; (count = in.read(buffer)) >= 0; position += count) {
              shell.progress.update(0, position, end);
            }
          }
        }
      }
      int warnings = archive.warnings().size();
      String verdict = warnings == 0 ? "OK" : Text.count(warnings, "warning");
      summarise(
          shell,
          archive
              + ": "
              + verdict
              + ", "
              + Text.count(members.size(), "member")
              + ", "
              + Text.size(bytes));
      return warnings == 0 ? Status.DONE : Status.NOTED;
    }
  }

  private static boolean isSparse(TarEntry member) {
    return member.rawHeader()[TYPE_FLAG] == 'S'
        || member.paxHeaders().keySet().stream().anyMatch(key -> key.startsWith("GNU.sparse."));
  }
}
