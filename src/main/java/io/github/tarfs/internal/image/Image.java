package io.github.tarfs.internal.image;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.archive.Sniffer;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.NamedFile;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;

/**
 * One image of a layout.
 *
 * @param manifests the image's own, and the indexes that lead to it
 * @param listed the layers, and those of unknown kinds between them
 */
public record Image(
    ImageLayout layout,
    List<Blob> manifests,
    Blob config,
    List<Blob> layers,
    List<Blob> listed,
    List<String> warnings) {
  /** The layers, lowest first. */
  public List<NamedFile> layerFiles() throws IOException {
    List<NamedFile> files = new ArrayList<>();
    for (Blob layer : layers) {
      files.add(layout.find(layer));
    }
    return files;
  }

  /**
   * Checks every blob against its digest and size, and each layer's tar bytes against the config.
   */
  public void verify() throws IOException {
    for (Blob blob : Stream.of(manifests, List.of(config), listed).flatMap(List::stream).toList()) {
      if (listed.contains(blob)
          && !layers.contains(blob)
          && (blob.hasMalformedDigest() || !layout.has(blob.name()))) {
        continue; // it is not needed
      }
      NamedFile file = layout.find(blob);
      if (!blob.digest().isEmpty()) {
        requireDigest(file, blob.digest(), false);
      }
      long size = FileLocation.at(file.path()).stamp().size();
      if (!blob.size().isEmpty() && !blob.size().equals(Long.toString(size))) {
        throw damaged(file, "it has " + size + " bytes, but its descriptor says " + blob.size());
      }
    }
    List<Json> diffIds = layout.read(config).get("rootfs").elements("diff_ids");
    List<Blob> counted = diffIds.size() == listed.size() ? listed : layers;
    if (diffIds.size() != counted.size()) {
      throw damaged(
          layout.find(config),
          "it has digests for " + diffIds.size() + " layers, but the image has " + layers.size());
    }
    for (int i = 0; i < counted.size(); i++) {
      if (layers.contains(counted.get(i))) {
        requireDigest(layout.find(counted.get(i)), diffIds.get(i).text(), true);
      }
    }
  }

  private static void requireDigest(NamedFile file, String expected, boolean decompress)
      throws IOException {
    String algorithm = expected.substring(0, expected.indexOf(':') + 1);
    MessageDigest hash;
    try {
      hash =
          MessageDigest.getInstance(
              switch (algorithm) {
                case "sha256:" -> "SHA-256";
                case "sha512:" -> "SHA-512";
                default ->
                    throw damaged(file, "the digest '" + expected + "' is of an unknown kind");
              });
    } catch (NoSuchAlgorithmException e) {
      throw new IOException(e);
    }
    try (Source bytes = FileLocation.at(file.path()).open();
        InputStream in = stream(bytes, decompress)) {
      in.transferTo(new DigestOutputStream(OutputStream.nullOutputStream(), hash));
    } catch (CorruptStreamException e) {
      throw withCause(damaged(file, String.valueOf(e.getMessage())), e);
    }
    String found = algorithm + HexFormat.of().formatHex(hash.digest());
    if (!found.equals(expected)) {
      throw damaged(
          file,
          (decompress ? "the digest of its tar bytes is " : "its digest is ")
              + found
              + ", but should be "
              + expected);
    }
  }

  private static InputStream stream(Source bytes, boolean decompress) throws IOException {
    Compression compression = decompress ? Sniffer.compression(bytes) : Compression.NONE;
    InputStream stored = new BufferedInputStream(new SourceStream(bytes, 0), 1 << 16);
    return compression == Compression.NONE ? stored : compression.decompress(stored);
  }

  private static TarFormatException damaged(NamedFile file, String problem) {
    return new TarFormatException(file.name(), 0, null, Keys.printable(problem));
  }
}
