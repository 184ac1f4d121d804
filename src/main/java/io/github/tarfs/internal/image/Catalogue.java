package io.github.tarfs.internal.image;

import io.github.tarfs.internal.base.Keys;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Finds the images of a layout, by its OCI index or else by the manifest of {@code docker save}.
 */
final class Catalogue {
  private static final int MOST_NESTED_INDEXES = 8;
  private static final int MOST_DESCRIPTORS = 10_000;
  private static final Set<String> INDEXES =
      Set.of(
          "application/vnd.oci.image.index.v1+json",
          "application/vnd.docker.distribution.manifest.list.v2+json");
  private static final Set<String> MANIFESTS =
      Set.of(
          "application/vnd.oci.image.manifest.v1+json",
          "application/vnd.docker.distribution.manifest.v2+json");
  private static final Set<String> CONFIGS =
      Set.of(
          "",
          "application/vnd.oci.image.config.v1+json",
          "application/vnd.docker.container.image.v1+json");
  private static final List<String> LAYER_PREFIXES =
      List.of("application/vnd.oci.image.layer.", "application/vnd.docker.image.rootfs.");
  private static final List<String> TAG_ANNOTATIONS =
      List.of("io.containerd.image.name", "org.opencontainers.image.ref.name");

  private final ImageLayout layout;
  private final List<Candidate> found = new ArrayList<>();
  private int descriptors;

  private Catalogue(ImageLayout layout) {
    this.layout = layout;
  }

  static List<Candidate> of(ImageLayout layout) throws IOException {
    Catalogue catalogue = new Catalogue(layout);
    boolean oci = layout.has("index.json");
    boolean docker = layout.has("manifest.json");
    if (oci) {
      catalogue.addIndex(layout.read(Blob.named("index.json")), List.of(), List.of());
    }
    if (docker && catalogue.found.isEmpty()) {
      for (Json entry : layout.read(Blob.named("manifest.json")).elements()) {
        catalogue.addSaved(entry);
      }
    }
    if (catalogue.found.isEmpty()) {
      throw layout.failure(
          "it holds no image: "
              + (oci || docker
                  ? (oci ? "index.json" : "manifest.json") + " lists none"
                  : "there is no index.json or manifest.json"));
    }
    return catalogue.found;
  }

  private List<Json> layersOf(Json manifest, String key) throws IOException {
    if (!manifest.get(key).mayBeList()) {
      throw layout.failure("'" + key + "' in a manifest is not a list");
    }
    return manifest.elements(key);
  }

  private void count() throws IOException {
    if (++descriptors > MOST_DESCRIPTORS) {
      throw layout.failure("it lists more than the limit of " + MOST_DESCRIPTORS + " manifests");
    }
  }

  private void addSaved(Json entry) throws IOException {
    count();
    Blob config = Blob.named(entry.text("Config"));
    if (config.name().isEmpty()) {
      return;
    }
    List<String> tags = entry.elements("RepoTags").stream().map(Json::text).toList();
    List<Blob> layers =
        layersOf(entry, "Layers").stream().map(name -> Blob.named(name.text())).toList();
    Image image = new Image(layout, List.of(), config, layers, layers, List.of());
    add(config.name(), tags, ImagePlatform.NONE, image);
  }

  /** {@code way} holds the indexes that led here, and {@code tags} what those were called. */
  private void addIndex(Json index, List<Blob> way, List<String> tags) throws IOException {
    if (way.size() > MOST_NESTED_INDEXES) {
      throw layout.failure(
          "its indexes are nested deeper than the limit of " + MOST_NESTED_INDEXES);
    }
    for (Json descriptor : index.elements("manifests")) {
      count();
      String type = descriptor.text("mediaType");
      if ((type.isEmpty() || INDEXES.contains(type) || MANIFESTS.contains(type))
          && !isAttestation(descriptor)) {
        addDescribed(descriptor, way, tags);
      }
    }
  }

  private static boolean isAttestation(Json descriptor) {
    return descriptor
            .get("annotations")
            .text("vnd.docker.reference.type")
            .equals("attestation-manifest")
        || descriptor.get("platform").text("os").equals("unknown");
  }

  private void addDescribed(Json descriptor, List<Blob> outerWay, List<String> outerTags)
      throws IOException {
    Blob blob = Blob.described(descriptor);
    List<Blob> way = Stream.concat(outerWay.stream(), Stream.of(blob)).toList();
    List<String> tags =
        Stream.concat(
                outerTags.stream(),
                TAG_ANNOTATIONS.stream().map(descriptor.get("annotations")::text))
            .filter(tag -> !tag.isEmpty())
            .distinct()
            .toList();
    ImagePlatform platform = ImagePlatform.of(descriptor.get("platform"));
    Json document;
    try {
      document = layout.read(blob);
    } catch (FileSystemException e) {
      // docker save lists every platform of an image, and holds only those that were pulled.
      found.add(
          new Candidate(
              blob.digest(), tags, platform, null, e, e.getCause() instanceof NoSuchFileException));
      return;
    }
    if (!document.elements("manifests").isEmpty()) {
      addIndex(document, way, tags);
    } else if (isImage(document)) {
      List<Json> all = layersOf(document, "layers");
      List<Blob> layers = all.stream().filter(Catalogue::isLayer).map(Blob::described).toList();
      List<String> warnings =
          all.stream().filter(layer -> !isLayer(layer)).map(Catalogue::leftOut).toList();
      List<Blob> listed = all.stream().map(Blob::described).toList();
      Blob config = Blob.described(document.get("config"));
      add(blob.digest(), tags, platform, new Image(layout, way, config, layers, listed, warnings));
    } else if (platform.isStated() && document.get("config").text("digest").isEmpty()) {
      IOException failure = layout.failure(blob.name() + " is not an image's manifest");
      found.add(new Candidate(blob.digest(), tags, platform, null, failure, false));
    }
  }

  private static String leftOut(Json layer) {
    return Keys.printable(
        "the layer %s has the unknown media type %s and is left out"
            .formatted(layer.text("digest"), layer.text("mediaType")));
  }

  /** Signatures, charts and bills of materials are stored under manifests too. */
  private static boolean isImage(Json manifest) {
    Json config = manifest.get("config");
    List<Json> layers = manifest.elements("layers");
    return !config.text("digest").isEmpty()
        && CONFIGS.contains(config.text("mediaType"))
        && (layers.isEmpty() || layers.stream().anyMatch(Catalogue::isLayer));
  }

  private static boolean isLayer(Json descriptor) {
    String type = descriptor.text("mediaType");
    return type.isEmpty() || LAYER_PREFIXES.stream().anyMatch(type::startsWith);
  }

  private void add(String id, List<String> tags, ImagePlatform listed, Image image)
      throws IOException {
    try {
      Json config = layout.read(image.config());
      found.add(
          new Candidate(
              id, tags, listed.isStated() ? listed : ImagePlatform.of(config), image, null, false));
    } catch (FileSystemException e) {
      found.add(new Candidate(id, tags, listed, null, e, false));
    }
  }
}
