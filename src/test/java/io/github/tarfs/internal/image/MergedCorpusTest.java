package io.github.tarfs.internal.image;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.Corpus;
import io.github.tarfs.testing.Manifest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOSupplier;
import org.junit.jupiter.api.Test;

/** Each archive of the corpus looks the same in a merged view as it does alone. */
class MergedCorpusTest {
  private static final String ATTRIBUTES =
      "tar:type,size,mode,uid,gid,nlink,linkName,devMajor,format,paxHeaders,headerOffset,dataOffset,archive";

  @Test
  void mergingOneArchiveChangesNothing() throws IOException {
    for (Path archive : Corpus.archives()) {
      assertEquals(
          describe(() -> TarFileSystems.open(archive)),
          describe(() -> TarFileSystems.merge(List.of(archive))),
          archive.toString());
    }
  }

  private static List<String> describe(IOSupplier<TarFileSystem> opener) throws IOException {
    List<String> lines = new ArrayList<>();
    try (TarFileSystem system = opener.get();
        Stream<Path> paths = Files.walk(system.getPath("/"))) {
      for (Path path : paths.toList()) {
        lines.add(path + " " + Files.readAttributes(path, ATTRIBUTES, NOFOLLOW_LINKS));
        TarFileAttributes file =
            Files.readAttributes(path, TarFileAttributes.class, NOFOLLOW_LINKS);
        if (!file.format().isEmpty()) {
          lines.add(
              file.lastModifiedTime() + " " + file.lastAccessTime() + " " + file.owner().getName());
        }
        if (file.type() == EntryType.FILE && file.size() < 1 << 24) {
          lines.add(Manifest.sha256(path));
        }
      }
    } catch (TarFormatException e) {
      lines.add(e.getMessage());
    }
    return lines;
  }
}
