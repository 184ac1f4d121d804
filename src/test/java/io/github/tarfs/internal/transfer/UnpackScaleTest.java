package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import io.github.tarfs.TarFiles;
import io.github.tarfs.cli.Main;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.ObjIntConsumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** One pass needs memory only for the names, and work in proportion to the members. */
@Tag("slow")
class UnpackScaleTest {
  @TempDir Path temp;

  private void extractInASmallHeap(RawTar tar) throws IOException {
    Files.write(temp.resolve("a.tar"), tar.end().bytes());
    List<String> small = List.of("-Xmx32m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1");
    Object[] command = Tools.java(small, Main.class, "extract", "a.tar", "-Cout", "--exclude=skip");
    assertEquals(new Tools.Result(0, "", ""), Tools.attempt(temp, Map.of(), command));
  }

  @Test
  void manyDirectoriesFitInASmallHeap() throws IOException {
    RawTar tar = new RawTar();
    for (int i = 0; i < 50_000; i++) {
      tar.directory("package" + i / 100 + "/directory" + i + "/");
    }
    extractInASmallHeap(tar);
    assertEquals(500, Archives.names(temp.resolve("out")).size());
  }

  /** The paths of all these directories would come to 40 MB, and 1 GB for those left out. */
  @Test
  void deepDirectoriesFitInASmallHeap() throws IOException {
    RawTar tar = new RawTar();
    String step = "fifteen-letters/";
    for (int i = 0; i < 8; i++) {
      tar.pax('x', "path=skip/" + i + "/" + step.repeat(4000) + "f").file("f", "");
    }
    for (int i = 0; i < 100; i++) {
      tar.pax('x', "path=" + i + "/" + step.repeat(225) + "f").file("f", "");
    }
    extractInASmallHeap(tar);
    assertTrue(Files.exists(temp.resolve("out/99/" + step.repeat(225) + "f")));
    Tools.run(temp, "rm", "-r", "out"); // Java would take long over so many steps
  }

  /** Each adds its first step for every number, and then its second. "old" files are there. */
  @SuppressWarnings("ImmutableEnumChecker")
  enum Replacing {
    ONE_FILE((tar, i) -> tar.file("f" + i, ""), (tar, i) -> tar.file("f", "x")),
    FILES_BY_DIRECTORIES(
        (tar, i) -> tar.file("f" + i, ""), (tar, i) -> tar.file("f" + i + "/g", "")),
    DIRECTORIES_BY_FILES(
        (tar, i) -> tar.file("f" + i + "/g", ""), (tar, i) -> tar.file("f" + i, "")),
    BACK_AND_FORTH(
        (tar, i) -> tar.file("f" + i, ""), (tar, i) -> tar.file("d/g" + i, "").file("d", "")),
    A_FULL_DIRECTORY(
        (tar, i) -> tar.file("d/f" + i, ""), (tar, i) -> tar.file("d", "").directory("d/")),
    ITS_OWN_AND_OLD_ONES(
        (tar, i) -> tar.directory("d" + i + "/"),
        (tar, i) -> tar.file("d" + i, "").file("old" + i, "")),
    NAMES_OF_ONE_FILE(
        (tar, i) -> tar.hardLink("f" + i, i == 0 ? "first" : "f0"),
        (tar, i) -> tar.file("f" + i, "")),
    DATA_OF_ONE_FILE(
        (tar, i) -> tar.hardLink("f" + i, "first"),
        (tar, i) ->
            tar.pax('x', "size=1")
                .member('1', "g" + i, "x", block -> RawTar.put(block, 157, "first"))),
    SKIPPED_MEMBERS((tar, i) -> tar.member('6', "f" + i, ""), (tar, i) -> tar.file("f" + i, ""));

    private final List<ObjIntConsumer<RawTar>> steps;

    Replacing(ObjIntConsumer<RawTar> first, ObjIntConsumer<RawTar> second) {
      steps = List.of(first, second);
    }
  }

  /** Every path, look at the disk and listing allocates, so the bytes count the operations. */
  private long work(Replacing replacing, int count) throws IOException {
    Path out = Files.createTempDirectory(temp, "out");
    RawTar tar = new RawTar().file("first", "x");
    for (int i = 0; i < count; i++) {
      Files.createFile(out.resolve("old" + i));
    }
    for (ObjIntConsumer<RawTar> step : replacing.steps) {
      for (int i = 0; i < count; i++) {
        step.accept(tar, i);
      }
    }
    ByteArrayInputStream in = new ByteArrayInputStream(tar.end().bytes());
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();
    TarFiles.unpack(in, out);
    return threads.getCurrentThreadAllocatedBytes() - before;
  }

  @ParameterizedTest
  @EnumSource
  void theWorkIsLinearHoweverMembersReplaceOneAnother(Replacing replacing) throws IOException {
    long few = work(replacing, 300);
    long many = work(replacing, 1200);

    assertTrue(many < 7 * few, "four times the members take " + many + " bytes, after " + few);
  }
}
