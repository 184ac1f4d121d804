package io.github.tarfs.internal.commit;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What changes leave as it was. */
class PreservationTest extends OnArchive {
  private static final Map<String, String> RECORDS =
      Map.of(
          "VENDOR.secret", "42", "SCHILY.acl.access", "user::rw-,user:7:r--,group::r--,other::---");

  /** Each member's bytes, from its first header to the next member's. */
  private Map<String, String> storedBytes() throws IOException {
    String bytes = Files.readString(archive, ISO_8859_1);
    Map<String, String> stored = new HashMap<>();
    try (TarFileSystem tar = open()) {
      List<TarEntry> members = tar.members();
      for (int i = 0; i + 1 < members.size(); i++) {
        stored.put(
            members.get(i).name(),
            bytes.substring(
                (int) members.get(i).headerOffset(), (int) members.get(i + 1).headerOffset()));
      }
    }
    return stored;
  }

  private void writeWithRecords() throws IOException {
    try (TarArchiveOutputStream out = new TarArchiveOutputStream(Files.newOutputStream(archive))) {
      for (String name : List.of("first", "kept", "last")) {
        TarArchiveEntry entry = new TarArchiveEntry(name);
        RECORDS.forEach(entry::addPaxHeader);
        out.putArchiveEntry(entry);
        out.closeArchiveEntry();
      }
    }
  }

  @Test
  void unknownRecordsAndAclsOutlastRewritesRenamesAndWrites() throws IOException {
    writeWithRecords();
    String before = storedBytes().get("kept");
    edit(root -> Files.delete(root.resolve("first")));
    assertEquals(before, storedBytes().get("kept"));
    edit(
        root ->
            Files.writeString(Files.move(root.resolve("kept"), root.resolve("renamed")), "new"));
    edit(
        root ->
            assertTrue(
                stat(root.resolve("renamed"))
                    .paxHeaders()
                    .entrySet()
                    .containsAll(RECORDS.entrySet())));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--format=gnu",
        "--sparse-version=0.0",
        "--sparse-version=0.1",
        "--sparse-version=1.0"
      })
  void labelsAndSparseLayoutOutlastARewrite(String format) throws IOException {
    Path tree = Trees.write(work.resolve("tree"), "first", "1", "sparse", "start", "last", "2");
    try (FileChannel sparse = FileChannel.open(tree.resolve("sparse"), WRITE)) {
      sparse.write(UTF_8.encode("end"), 4 << 20);
    }
    Tools.run(
        tree,
        "tar",
        "--format=pax",
        format,
        "--label=Volume",
        "-cSf",
        archive,
        "first",
        "sparse",
        "last");
    Map<String, String> before = storedBytes();
    edit(root -> Files.delete(root.resolve("first")));
    before.remove("first");
    assertEquals(before, storedBytes());
    assertEquals("Volume\n", Tools.run(work, "tar", "--test-label", "-f", archive));

    long size = Files.size(archive);
    edit(root -> Files.move(root.resolve("sparse"), root.resolve("renamed")));
    assertTrue(Files.size(archive) <= size + 10240);
    assertEquals(
        -1,
        Files.mismatch(
            tree.resolve("sparse"),
            Trees.extract(Trees.EXTRACTORS.get(0), archive).resolve("renamed")));
  }

  @Test
  void aMemberAfterAGlobalHeaderKeepsItsOwnValues() throws IOException {
    Path tree = Trees.write(work.resolve("tree"), "old", "", "other", "");
    Tools.run(
        tree,
        "tar",
        "--format=pax",
        "--pax-option=uname=all,uid=77,mtime=5,delete=?time",
        "-cf",
        archive,
        "old",
        "other");
    edit(root -> Files.setLastModifiedTime(Files.createFile(root.resolve("new")), THEN));
    for (int round = 0; round < 2; round++) {
      edit(
          root -> {
            assertEquals(
                List.of("all", 77L),
                List.of(
                    stat(root.resolve("old")).owner().getName(), stat(root.resolve("old")).uid()));
            TarFileAttributes added = stat(root.resolve("new"));
            assertEquals(
                List.of("0", 0L, THEN),
                List.of(added.owner().getName(), added.uid(), added.lastModifiedTime()));
          });
      String listing = Tools.run(work, "tar", "--utc", "-tvf", archive, "new");
      assertTrue(listing.matches("-rw-r--r-- 0/0 +0 2001-09-09 01:46 new\n"), listing);
      edit(root -> Files.deleteIfExists(root.resolve("other")));
    }
  }

  @Test
  void anArchiveStaysBehindItsLinkWithItsMode() throws IOException {
    Path real = Trees.archive(work.resolve("real.tar"), "a", "", "b", "");
    Set<PosixFilePermission> mode = PosixFilePermissions.fromString("rw----r--");
    Files.createSymbolicLink(archive, Files.setPosixFilePermissions(real, mode));
    edit(root -> Files.delete(root.resolve("a")));
    assertTrue(Files.isSymbolicLink(archive));
    assertEquals(List.of("b"), Trees.memberNames(real));
    assertEquals(mode, Files.getPosixFilePermissions(real));
  }

  @ParameterizedTest
  @ValueSource(strings = {"dotted.tar", "dotted.tar.gz"})
  void aReplacedMemberKeepsItsStoredDot(String name) throws IOException {
    Path source = Files.createDirectory(work.resolve("source"));
    Trees.write(source, "d/f", "old");
    Trees.write(source, "one", "old");
    Files.createLink(source.resolve("two"), source.resolve("one"));
    archive = work.resolve(name);
    Tools.run(work, "tar", "-caf", archive, "-C", source, ".");
    edit(
        root -> {
          Files.writeString(root.resolve("d/f"), "new f");
          Files.writeString(root.resolve("one"), "new one");
        });
    assertEquals("new f", Tools.run(work, "sh", "-c", "tar -xf " + name + " ./d/f && cat d/f"));
    Path stripped = Files.createDirectory(work.resolve("stripped"));
    Tools.run(stripped, "tar", "-xf", archive, "--strip-components=1");
    assertEquals("new f", Files.readString(stripped.resolve("d/f")));
    assertEquals("new one", Files.readString(stripped.resolve("two")));
    assertTrue(Files.isSameFile(stripped.resolve("one"), stripped.resolve("two")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"dotted.tar", "dotted.tar.gz"})
  void ustarDropsADotThatDoesNotFit(String name) throws IOException {
    String deep = "p".repeat(154) + "/" + "q".repeat(100);
    String wide = "w".repeat(100);
    Path source = Files.createDirectory(work.resolve("source"));
    Trees.write(source, deep, "old");
    Trees.write(source, wide, "old");
    archive = work.resolve(name);
    Tools.run(work, "tar", "-caf", archive, "-C", source, ".");
    TarFileSystems.edit(
        archive,
        tar -> {
          Files.writeString(tar.getPath(deep), "new");
          Files.createLink(tar.getPath("x"), tar.getPath(wide));
        },
        TarOptions.defaults().withFormat(TarOptions.Format.USTAR));
    Path out = Files.createDirectory(work.resolve("out"));
    Tools.run(out, "tar", "-xf", archive);
    assertEquals("new", Files.readString(out.resolve(deep)));
    assertTrue(Files.isSameFile(out.resolve("x"), out.resolve(wide)));
  }
}
