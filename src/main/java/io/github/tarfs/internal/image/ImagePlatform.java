package io.github.tarfs.internal.image;

import java.util.Locale;

/** What an image runs on. A part that is not stated is empty. */
record ImagePlatform(String os, String architecture, String variant) {
  static final ImagePlatform NONE = new ImagePlatform("", "", "");

  static ImagePlatform of(Json json) {
    return new ImagePlatform(json.text("os"), json.text("architecture"), json.text("variant"));
  }

  /** Reads {@code os/architecture} or {@code os/architecture/variant}. */
  static ImagePlatform parse(String text) {
    String[] parts = text.toLowerCase(Locale.ROOT).split("/", -1);
    return new ImagePlatform(parts[0], goName(parts[1]), parts.length > 2 ? parts[2] : "");
  }

  static ImagePlatform linuxOnThisProcessor() {
    return parse("linux/" + System.getProperty("os.arch"));
  }

  /** Images name processors as Go does. */
  private static String goName(String architecture) {
    return switch (architecture) {
      case "x86_64" -> "amd64";
      case "aarch64" -> "arm64";
      case "x86", "i386", "i686" -> "386";
      case "loongarch64" -> "loong64";
      default -> architecture;
    };
  }

  boolean isStated() {
    return !os.isEmpty() || !architecture.isEmpty();
  }

  boolean hasProcessorOf(ImagePlatform other) {
    return os.equals(other.os) && goName(architecture).equals(goName(other.architecture));
  }

  /** The variant, or the one that is meant when none is stated. */
  String effectiveVariant() {
    return !variant.isEmpty()
        ? variant
        : switch (goName(architecture)) {
          case "amd64" -> "v1";
          case "arm" -> "v7";
          case "arm64" -> "v8";
          default -> "";
        };
  }

  @Override
  public String toString() {
    return isStated()
        ? os + "/" + architecture + (variant.isEmpty() ? "" : "/" + variant)
        : "no platform";
  }
}
