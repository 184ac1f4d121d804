package io.github.tarfs.testing;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.StringJoiner;
import java.util.zip.GZIPOutputStream;

/** Writes an OCI image layout into a directory. JSON is given with single quotes. */
public final class OciLayout {
  public static final String MANIFEST = "application/vnd.oci.image.manifest.v1+json";
  public static final String INDEX = "application/vnd.oci.image.index.v1+json";
  public static final String LAYER = "application/vnd.oci.image.layer.v1.tar";

  private final Path root;

  public OciLayout(Path root) throws IOException {
    this.root = root;
    Files.createDirectories(root.resolve("blobs/sha256"));
    Files.write(root.resolve("oci-layout"), json("{'imageLayoutVersion':'1.0.0'}"));
  }

  public static byte[] json(String text) {
    return text.replace('\'', '"').getBytes(StandardCharsets.UTF_8);
  }

  public static String digest(byte[] bytes) {
    try {
      return "sha256:"
          + HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }

  public static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }

  public Path fileOf(byte[] blob) {
    return root.resolve("blobs/" + digest(blob).replace(':', '/'));
  }

  /** Stores a blob, and returns the fields of its descriptor. */
  public String blob(String type, byte[] bytes) throws IOException {
    Files.write(fileOf(bytes), bytes);
    return "'mediaType':'%s','digest':'%s','size':%s".formatted(type, digest(bytes), bytes.length);
  }

  /** Stores a Linux image, with every other layer in gzip, and returns its descriptor's fields. */
  public String image(String architecture, byte[]... layers) throws IOException {
    StringJoiner descriptors = new StringJoiner(",");
    StringJoiner diffIds = new StringJoiner(",");
    for (int i = 0; i < layers.length; i++) {
      descriptors.add(
          "{"
              + (i % 2 == 0 ? blob(LAYER, layers[i]) : blob(LAYER + "+gzip", gzip(layers[i])))
              + "}");
      diffIds.add("'" + digest(layers[i]) + "'");
    }
    String config =
        "{'os':'linux','architecture':'%s','rootfs':{'type':'layers','diff_ids':[%s]}}"
            .formatted(architecture, diffIds);
    return blob(
        MANIFEST,
        json(
            "{'schemaVersion':2,'config':{%s},'layers':[%s]}"
                .formatted(
                    blob("application/vnd.oci.image.config.v1+json", json(config)), descriptors)));
  }

  public static String tagged(String tag, String descriptor) {
    return descriptor + ",'annotations':{'org.opencontainers.image.ref.name':'" + tag + "'}";
  }

  public static byte[] index(String... descriptors) {
    return json("{'schemaVersion':2,'manifests':[{" + String.join("},{", descriptors) + "}]}");
  }

  /** Writes index.json, and returns the layout's directory. */
  public Path list(String... descriptors) throws IOException {
    Files.write(root.resolve("index.json"), index(descriptors));
    return root;
  }
}
