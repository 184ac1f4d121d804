package io.github.tarfs.internal.archive;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.testing.BothReaders;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hard links that carry the file's data, as pax allows. */
class LinkDataTest {
  @TempDir Path temp;

  private static RawTar link(RawTar archive, String name, String target, String data) {
    return archive
        .pax('x', "ctime=1")
        .member('1', name, data, block -> RawTar.put(block, 157, target));
  }

  private Path write(RawTar archive) throws IOException {
    return Files.write(Files.createTempFile(temp, "links", ".tar"), archive.end().bytes());
  }

  @Test
  void allNamesGetTheDataAsWithBsdtar() throws IOException {
    Path archive =
        write(
            link(new RawTar().file("a", "").hardLink("b", "a"), "c", "a", "data")
                .hardLink("d", "b"));
    Map<String, String> expected = Map.of("a", "data", "b", "data", "c", "data", "d", "data");
    assertEquals(List.of(), BothReaders.assertTree(expected, archive, temp));
    StringBuilder visited = new StringBuilder();
    TarFiles.forEachMember(
        new ByteArrayInputStream(Files.readAllBytes(archive)),
        (entry, in) -> visited.append(entry.name()).append(in.readAllBytes().length));
    assertEquals("a0b0c4d0", visited.toString());
    assertEquals(expected, Trees.contents(Trees.extract(List.of("bsdtar", "-xf"), archive)));
  }

  @Test
  void aNameThatIsUnpackedAloneGetsTheData() throws IOException {
    byte[] archive = link(new RawTar().file("a", ""), "b", "a", "data").end().bytes();
    TarFiles.unpack(
        new ByteArrayInputStream(archive),
        temp,
        TreeOptions.defaults().withMembers(List.of(Path.of("a"))));
    assertEquals(Map.of("a", "data"), Trees.contents(temp));
  }

  @Test
  void aRewriteLeavesLinksThatEveryReaderKnows() throws IOException {
    Path archive = write(link(new RawTar().file("a", "").hardLink("b", "a"), "c", "a", "data"));
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      Files.move(tar.getPath("a"), tar.getPath("moved"));
      Files.writeString(tar.getPath("a"), "other");
    }
    Trees.assertEveryReaderFinds(
        Map.of("a", "other", "b", "data", "c", "data", "moved", "data"), archive);
  }

  @Test
  @Tag("slow")
  void randomLinksLeaveWhatADiskWould() throws IOException {
    TarOptions indexed = TarOptions.defaults().withIndex(true).withDurable(false);
    for (int seed = 0; seed < 100; seed++) {
      Random random = new Random(seed);
      RawTar members = new RawTar();
      Path disk = Files.createTempDirectory(temp, "disk");
      for (int step = 0; step < 10; step++) {
        String name = "f" + random.nextInt(5);
        String target = "f" + random.nextInt(5);
        String data = "v" + step;
        if (!Files.exists(disk.resolve(target)) || random.nextInt(5) == 0) {
          members.file(name, data);
          Files.deleteIfExists(disk.resolve(name));
          Files.writeString(disk.resolve(name), data);
          continue;
        }
        if (!name.equals(target)) {
          Files.deleteIfExists(disk.resolve(name));
          Files.createLink(disk.resolve(name), disk.resolve(target));
        }
        boolean carries = random.nextBoolean();
        link(members, name, target, carries ? data : "");
        if (carries) {
          Files.writeString(disk.resolve(name), data);
        }
      }
      Path archive = write(members);
      Path unpacked = Files.createTempDirectory(temp, "unpacked");
      TarFiles.unpack(new ByteArrayInputStream(Files.readAllBytes(archive)), unpacked);
      assertEquals(filesOf(disk), filesOf(unpacked), "seed " + seed);
      for (int open = 0; open < 3; open++) {
        try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
          assertEquals(filesOf(disk), filesOf(tar.getPath("/")), "seed " + seed);
          if (open == 1) {
            tar.compact();
          }
        }
      }
    }
  }

  private static Map<String, String> filesOf(Path root) throws IOException {
    Map<String, String> files = Trees.contents(root);
    for (Map.Entry<String, String> file : files.entrySet()) {
      String count = root.getFileSystem() instanceof TarFileSystem ? "tar:nlink" : "unix:nlink";
      file.setValue(
          file.getValue() + " x" + Files.getAttribute(root.resolve(file.getKey()), count));
    }
    return files;
  }
}
