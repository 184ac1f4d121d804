package io.github.tarfs.internal.image;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Other projects' images, kept outside this one: {@code -Dtarfs.images=DIR}. */
class RealImagesTest {
  private static final TarOptions VERIFYING = TarOptions.defaults().withVerifyDigests(true);

  @TempDir Path work;

  private static Path image(String name) {
    String directory = System.getProperty("tarfs.images", "");
    assumeTrue(!directory.isEmpty(), "no images: set -Dtarfs.images");
    return Path.of(directory, name);
  }

  @ParameterizedTest
  @CsvSource({
    "ggcr--whiteout_image.tar,,,bar.txt",
    "ggcr--whiteout_dir.tar,,,a/baz b/bar",
    "ggcr--overwritten_file.tar,,,bar.txt foo.txt",
    "ggcr--test_bundle.tar,test_image_1,,bar foo",
    "ggcr--test_bundle.tar,test_image_2,,bat baz",
    "dive--test-oci-gzip-image.tar,,,README.md",
    "dive--test-oci-zstd-image.tar,,,README.md",
    "dive--test-oci-uncompressed-image.tar,,linux/arm64,README.md",
    "dive--test-oci-estargz-image.tar,,,README.md",
    "stereoscope--valid-oci.tar,sample,,README.md",
    "stereoscope--multiplatform_oci_dir,,linux/amd64,linux/amd64/README.md",
    "stereoscope--multiplatform_oci_dir,multi-platform,linux/arm64/v8,linux/arm64/README.md"
  })
  void holdsTheseFiles(String name, String tag, String platform, String files) throws IOException {
    TarOptions options = tag == null ? VERIFYING : VERIFYING.withTag(tag);
    try (TarFileSystem image =
        TarFileSystems.openImage(
            image(name), platform == null ? options : options.withPlatform(platform))) {
      Map<String, String> tree = Trees.contents(image.getPath("/"));
      tree.values().removeIf("/"::equals);
      assertEquals(files, String.join(" ", tree.keySet()));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ggcr--no_manifest.tar,holds no image",
    "ggcr--null_manifest.tar,holds no image",
    "ggcr--test_bundle.tar,test_image_2",
    "ggcr--test_link.tar,tarball:test_image_3"
  })
  void isRefused(String name, String reason) {
    Path image = image(name);
    String message =
        assertThrows(FileSystemException.class, () -> TarFileSystems.openImage(image)).getMessage();
    assertTrue(message.contains(reason), message);
  }

  @ParameterizedTest
  @CsvSource({
    "docker-archive,ggcr--whiteout_image.tar,",
    "docker-archive,ggcr--whiteout_dir.tar,",
    "docker-archive,ggcr--overwritten_file.tar,",
    "docker-archive,ggcr--test_link.tar,bazel/v1/tarball:test_image_1",
    "docker-archive,ggcr--test_link.tar,bazel/v1/tarball:test_image_3",
    "docker-archive,jib--jib-image.tar,",
    "docker-archive,scalibr--multiple-files.tar,",
    "docker-archive,scalibr--overwrite-file.tar,",
    "docker-archive,scalibr--symlink-basic.tar,",
    "docker-archive,scalibr--symlink-dangling.tar,",
    "oci-archive,dive--test-oci-gzip-image.tar,",
    "oci-archive,dive--test-oci-uncompressed-image.tar,",
    "oci-archive,dive--test-oci-estargz-image.tar,",
    "oci-archive,stereoscope--valid-oci.tar,"
  })
  void givesWhatUmociUnpacks(String transport, String name, String tag) throws IOException {
    Path file = image(name);
    Path layout = work.resolve("layout");
    Tools.run(
        work,
        "skopeo",
        "--insecure-policy",
        "copy",
        "-q",
        transport + ":" + file + (tag == null ? "" : ":" + tag),
        "oci:" + layout + ":t");
    try (TarFileSystem image =
        TarFileSystems.openImage(file, tag == null ? VERIFYING : VERIFYING.withTag(tag))) {
      Umoci.assertSameTree(layout, "t", image, work);
    }
  }
}
