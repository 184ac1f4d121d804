package io.github.tarfs.internal.image;

import static io.github.tarfs.testing.OciLayout.json;
import static io.github.tarfs.testing.OciLayout.tagged;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.OciLayout;
import io.github.tarfs.testing.RawTar;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Finding, choosing and verifying an image, and refusing a layout that is not sound. */
class LayoutTest {
  private static final TarOptions DEFAULTS = TarOptions.defaults();
  private static final TarOptions VERIFYING = DEFAULTS.withVerifyDigests(true);

  @TempDir Path work;
  private Path root;
  private OciLayout layout;

  @BeforeEach
  void makeLayout() throws IOException {
    root = work.resolve("layout");
    layout = new OciLayout(root);
  }

  private static byte[] layer(String content) {
    return new RawTar().file("f", content).end().bytes();
  }

  private String read(TarOptions options) throws IOException {
    try (TarFileSystem image = TarFileSystems.openImage(root, options)) {
      return Files.readString(image.getPath("f"));
    }
  }

  private void assertRefused(TarOptions options, String... parts) {
    String message = assertThrows(FileSystemException.class, () -> read(options)).getMessage();
    for (String part : parts) {
      assertTrue(message.contains(part), message);
    }
  }

  private void save(String manifest) throws IOException {
    Files.write(root.resolve("c.json"), json("{}"));
    Files.write(root.resolve("manifest.json"), json(manifest));
  }

  @Test
  void tagsChooseAndErrorsListThem() throws IOException {
    String one = layout.image("amd64", layer("1"));
    layout.list(
        tagged("docker.io/library/app:latest", one),
        tagged("app:2", layout.image("s390x", layer("2"))));
    assertEquals("1", read(DEFAULTS.withTag("app")));
    assertEquals("2", read(DEFAULTS.withTag("2")));
    assertEquals("2", read(DEFAULTS.withPlatform("linux/s390x")));
    assertRefused(DEFAULTS, "several", "app:latest (linux/amd64)", "app:2 (linux/s390x)");
    assertRefused(DEFAULTS.withTag("3"), "the tag 3", "app:2");
    assertRefused(DEFAULTS.withTag("2").withPlatform("linux/amd64"), "the platform linux/amd64");
    layout.list(tagged("a", one), tagged("b", one));
    assertEquals("1", read(DEFAULTS));
    assertThrows(IllegalArgumentException.class, () -> DEFAULTS.withPlatform("amd64"));
  }

  @Test
  void platformsChooseInANestedIndexAndOtherThingsArePassedOver() throws IOException {
    String other = layout.image("other", layer("other"));
    byte[] nested =
        OciLayout.index(
            other,
            other + ",'platform':{'os':'linux','architecture':'mips','variant':'v1'}",
            layout.image("mips", layer("v2"))
                + ",'platform':{'os':'linux','architecture':'mips','variant':'v2'}",
            layout.image(System.getProperty("os.arch"), layer("here")));
    layout.list(layout.blob(OciLayout.INDEX, nested));
    assertEquals("here", read(VERIFYING));
    assertEquals("v2", read(DEFAULTS.withPlatform("linux/mips/v2")));
    assertRefused(DEFAULTS.withPlatform("linux/mips"), "linux/mips/v1", "linux/mips/v2");
    layout.list(
        other,
        layout.blob("text/plain", json("?")),
        layout.image("x", layer("attestation"))
            + ",'annotations':{'vnd.docker.reference.type':'attestation-manifest'}",
        layout.blob(OciLayout.MANIFEST, json("{'config':{'mediaType':'chart','digest':'a:b'}}")));
    assertEquals("other", read(DEFAULTS));
  }

  @Test
  void aMissingBlobIsNamedOnlyWhenItIsNeeded() throws IOException {
    layout.list(
        layout.image("other", layer("1")),
        "'digest':'sha256:00','platform':{'os':'linux','architecture':'amd64'}");
    assertEquals("1", read(DEFAULTS));
    assertRefused(DEFAULTS.withPlatform("linux/amd64"), "sha256:00", "missing");
    Files.delete(layout.fileOf(layer("1")));
    assertRefused(DEFAULTS, OciLayout.digest(layer("1")), "missing");
  }

  @Test
  void nothingLeadsOutsideTheLayout() throws IOException {
    Path outside = Files.write(work.resolve("outside.tar"), layer("secret"));
    Files.createSymbolicLink(root.resolve("link"), outside);
    for (String name :
        List.of("../outside.tar", outside.toString(), "link", "blobs/../../outside.tar")) {
      save("[{'Config':'c.json','Layers':['" + name + "']}]");
      assertRefused(DEFAULTS, "leads outside");
    }
    layout.list("'digest':'..:c.json'");
    assertRefused(DEFAULTS, "is not a digest");
  }

  @Test
  void aCompressedArchiveWithKeysInLowerCaseAndALinkedLayer() throws IOException {
    Files.write(root.resolve("one"), OciLayout.gzip(layer("1")));
    Files.write(root.resolve("two"), layer("2"));
    Files.createSymbolicLink(root.resolve("again"), Path.of("one"));
    save("[{'config':'c.json','layers':['one','two','again']}]");
    Path archive = work.resolve("image.tar.gz");
    TarFiles.pack(root, archive);
    try (TarFileSystem image = TarFileSystems.openImage(archive)) {
      assertEquals("1", Files.readString(image.getPath("f")));
      assertEquals(archive + "!/again", Files.getAttribute(image.getPath("f"), "tar:archive"));
      assertEquals(image.getPath("/f"), Path.of(image.getPath("f").toUri()));
    }
  }

  @Test
  void jsonHasLimits() throws IOException {
    Map<String, String> reasons =
        Map.of(
            "[".repeat(100),
            "nesting",
            " ".repeat(5 << 20),
            "4 MiB",
            "[{",
            "JSON",
            "",
            "empty",
            "[]x",
            "JSON",
            "[1]",
            "no image");
    for (Map.Entry<String, String> reason : reasons.entrySet()) {
      save(reason.getKey());
      assertRefused(DEFAULTS, reason.getValue());
    }
    Files.write(root.resolve("blobs/sha256/00"), OciLayout.index("'digest':'sha256:00'"));
    layout.list("'digest':'sha256:00'");
    assertRefused(DEFAULTS, "nested deeper");
  }

  @Test
  void verifyingNoticesAChangeToAnyBlob() throws IOException {
    layout.list(
        layout.blob(
            OciLayout.INDEX, OciLayout.index(layout.image("amd64", layer("1"), layer("2")))));
    assertEquals("2", read(VERIFYING));
    try (Stream<Path> blobs = Files.list(root.resolve("blobs/sha256"))) {
      for (Path blob : blobs.toList()) {
        byte[] sound = Files.readAllBytes(blob);
        Files.writeString(blob, " ", StandardOpenOption.APPEND);
        assertRefused(VERIFYING, "should be sha256:" + blob.getFileName());
        Files.write(blob, sound);
      }
    }
  }

  @Test
  void verifyingChecksASavedLayerAgainstTheConfig() throws IOException {
    save("[{'Config':'c.json','Layers':['l']}]");
    Files.write(
        root.resolve("c.json"),
        json("{'rootfs':{'diff_ids':['" + OciLayout.digest(layer("1")) + "']}}"));
    Files.write(root.resolve("l"), OciLayout.gzip(layer("1")));
    assertEquals("1", read(VERIFYING));
    Files.write(root.resolve("l"), layer("2"));
    assertEquals("2", read(DEFAULTS));
    assertRefused(VERIFYING, "tar bytes");
  }

  @Test
  void aMissingJacksonIsNamed() throws Exception {
    URL[] withoutJackson =
        Stream.of(TarFileSystems.class, IOUtils.class)
            .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
            .toArray(URL[]::new);
    try (URLClassLoader loader =
        new URLClassLoader(withoutJackson, ClassLoader.getPlatformClassLoader())) {
      java.lang.reflect.Method open =
          loader.loadClass(TarFileSystems.class.getName()).getMethod("openImage", Path.class);
      String message =
          assertThrows(ReflectiveOperationException.class, () -> open.invoke(null, root))
              .getCause()
              .getMessage();
      assertTrue(message.contains("com.fasterxml.jackson.core:jackson-core"), message);
    }
  }

  @Test
  void aDamagedImageIsNotPassedOverForAnotherPlatform() throws IOException {
    String platform =
        ",'platform':{'os':'linux','architecture':'" + System.getProperty("os.arch") + "'}";
    for (String manifest : List.of("{", "{}", "{'config':{'digest':'sha256:00'}}")) {
      layout.list(
          layout.blob(OciLayout.MANIFEST, json(manifest)) + platform,
          layout.image("mips", layer("other")));
      assertRefused(DEFAULTS, "blobs/sha256");
    }
  }

  @Test
  void aTagMeansOneImage() throws IOException {
    String here = System.getProperty("os.arch");
    layout.list(
        tagged("alpine", layout.image(here, layer("nginx"))),
        tagged("docker.io/library/alpine:latest", layout.image(here, layer("alpine"))),
        tagged("a:1", layout.image("mips", layer("a"))),
        tagged("b:1", layout.image(here, layer("b"))));
    assertEquals("alpine", read(DEFAULTS.withTag("alpine")));
    assertRefused(DEFAULTS.withTag("1"), "several");
  }

  @Test
  void aSavedManifestIsChecked() throws IOException {
    save("[{'Config':'c.json','Layers':'l.tar'}]");
    assertRefused(DEFAULTS, "not a list");
    String name = "0".repeat(64) + ".json";
    Files.write(root.resolve(name), json("{}"));
    save("[{'Config':'./" + name + "','Layers':[]}]");
    assertRefused(VERIFYING, "its digest is");
  }

  @Test
  void linksReachLowerFilesButNeverChangeThem() throws IOException {
    layout.list(
        layout.image(
            "amd64",
            new RawTar().file("f", "old").file("a", "1").file("y", "2").end().bytes(),
            new RawTar()
                .pax('x', "size=3")
                .member('1', "g", "new", block -> RawTar.put(block, 157, "f"))
                .file("a/x", "3")
                .hardLink("b", "a")
                .file("a/../.wh.y", "")
                .end()
                .bytes()));
    assertEquals("old", read(DEFAULTS));
    try (TarFileSystem image = TarFileSystems.openImage(root)) {
      assertFalse(Files.isDirectory(image.getPath("b")));
      assertFalse(Files.exists(image.getPath("y")));
    }
  }
}
