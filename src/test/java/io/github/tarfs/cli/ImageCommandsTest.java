package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFiles;
import io.github.tarfs.testing.OciLayout;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands that take {@code --image}. */
class ImageCommandsTest extends CommandTestBase {
  private final byte[] base =
      new RawTar().file("etc/old", "old").file("etc/name", "base").end().bytes();
  private OciLayout layout;

  @BeforeEach
  void makeImages() throws IOException {
    byte[] upper = new RawTar().file("etc/.wh.old", "").file("etc/name", "app").end().bytes();
    layout = new OciLayout(file("layout"));
    layout.list(
        OciLayout.tagged("base", layout.image("arm64", base)),
        OciLayout.tagged("app", layout.image("amd64", base, upper)));
    TarFiles.pack(file("layout"), file("image.tar"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"layout", "image.tar"})
  void readsTheRootFileSystem(String image) throws IOException {
    assertEquals("etc/\netc/name\n", ok("ls -R --image --tag app " + image));
    assertEquals("base", ok("cat --image --platform linux/arm64 " + image + "!/etc/name"));
    String stat = ok("stat --image --tag base " + image + " etc/old");
    assertTrue(stat.contains("/blobs/sha256/" + layout.fileOf(base).getFileName()), stat);
    ok("extract -q --image --tag app -C to " + image);
    assertEquals(Map.of("etc", "/", "etc/name", "app"), Trees.contents(file("to")));
    assertTrue(ok("verify --image --tag app " + image).contains(image + ": OK"));
  }

  @Test
  void readsStandardInput() throws IOException {
    assertEquals(
        "app",
        pipe(Files.readAllBytes(file("image.tar")), "cat --image --tag app - etc/name").out());
  }

  @Test
  void refusesAnUnclearChoice() throws IOException {
    fails(Status.FAILED, "base (linux/arm64), app (linux/amd64)", "ls --image image.tar");
    fails(Status.USAGE, "need --image", "extract --tag app image.tar");
    fails(Status.USAGE, "platform", "ls --image --platform arm64 image.tar");
  }

  @Test
  void verifyFindsChangedContent() throws IOException {
    byte[] changed = base.clone();
    changed[512] ^= 1;
    Files.write(layout.fileOf(base), changed);
    fails(
        Status.DAMAGED, "should be " + OciLayout.digest(base), "verify --image --tag base layout");
  }
}
