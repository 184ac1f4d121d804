package io.github.tarfs.internal.base;

/** An option that a message can name. Its text is the key or the flag, by the {@link Audience}. */
public enum Option {
  COMPRESSION("compression", "--compression"),
  COMPRESSION_LEVEL("compressionLevel", "--level"),
  ENCODING("encoding", "--encoding"),
  FORMAT("format", "--format"),
  HTTP_HEADERS("httpHeaders", "--header"),
  IGNORE_ZEROS("ignoreZeros", "--ignore-zeros"),
  INDEX("index", "--index"),
  MAX_ENTRIES("maxEntries", "--max-entries"),
  MAX_EXPANDED_BYTES("maxExpandedBytes", "--max-expanded-bytes"),
  PLATFORM("platform", "--platform"),
  PRECISE_TIMES("preciseTimes", "--precise-times"),
  REPRODUCIBLE("reproducible", "--reproducible"),
  SALVAGE("salvage", "--salvage"),
  SPARSE("sparse", "--sparse"),
  STOP_AT_END("stopAtEnd", "--stop-at-end"),
  TAG("tag", "--tag"),
  TEMP_DIRECTORY("tempDirectory", "--temp-directory");

  /** Stands around a slot. No message has one otherwise, since names are made printable. */
  private static final String SLOT = "\0";

  private final String key;
  private final String flag;

  Option(String key, String flag) {
    this.key = key;
    this.flag = flag;
  }

  /** As in "the salvage option", or "--salvage". */
  @Override
  public String toString() {
    return Audience.choose("the " + key + " option", flag);
  }

  /** As in "maxEntries", or "--max-entries": for a limit that is shown with its value. */
  public String bare() {
    return Audience.choose(key, flag);
  }

  /** How a message about a bad value begins: "option format: ", or "--format: ". */
  public String heading() {
    return Audience.choose("option " + key, flag) + ": ";
  }

  /** The {@link #heading} for any key, also one that has no flag. */
  public static String headingFor(String key) {
    for (Option option : values()) {
      if (option.key.equals(key)) {
        return option.heading();
      }
    }
    return "option " + key + ": ";
  }

  /** Stands for this option in a warning that a saved index may keep for another audience. */
  public String slot() {
    return SLOT + key + SLOT;
  }

  /** A warning with its {@linkplain #slot slots} filled. */
  public static String fill(String warning) {
    String filled = warning;
    if (warning.contains(SLOT)) {
      for (Option option : values()) {
        filled = filled.replace(option.slot(), option.toString());
      }
    }
    return filled;
  }
}
