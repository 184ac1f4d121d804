package io.github.tarfs;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.tarfs.TarOptions.AccessMode;
import io.github.tarfs.TarOptions.Compression;
import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.location.http.RequestHeaders;
import java.io.File;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.Supplier;

/** The option keys, and the values that each takes. */
enum OptionKey {
  CREATE("create"),
  ACCESS_MODE("accessMode"),
  ENCODING("encoding"),
  COMPRESSION("compression"),
  INDEX("index"),
  IGNORE_ZEROS("ignoreZeros"),
  SALVAGE("salvage"),
  PRECISE_TIMES("preciseTimes"),
  REPRODUCIBLE("reproducible"),
  DURABLE("durable"),
  TEMP_DIRECTORY("tempDirectory"),
  MAX_ENTRIES("maxEntries"),
  MAX_EXPANDED_BYTES("maxExpandedBytes"),
  HTTP_HEADERS("httpHeaders"),
  COMPRESSION_LEVEL("compressionLevel"),
  FORMAT("format"),
  SPARSE("sparse"),
  WHITEOUTS("whiteouts"),
  TAG("tag"),
  PLATFORM("platform"),
  VERIFY_DIGESTS("verifyDigests");

  private static final String ASCII_SAMPLE = "az/AZ.09_-\n";

  final String label;

  OptionKey(String label) {
    this.label = label;
  }

  /** The typed value. */
  Object parse(Object value) {
    return switch (this) {
      case ACCESS_MODE -> choice(value, AccessMode.values(), "readOnly or readWrite");
      case COMPRESSION -> choice(value, Compression.values(), "none, gzip, bzip2, xz or zstd");
      case COMPRESSION_LEVEL -> level(value);
      case FORMAT -> choice(value, TarOptions.Format.values(), "pax, gnu or ustar");
      case SPARSE -> choice(value, TarOptions.Sparse.values(), "auto, never or always");
      case ENCODING -> charset(value);
      case TAG -> text(value, ".+", "a tag");
      case PLATFORM ->
          text(value, "[^/]+/[^/]+(/[^/]+)?", "a platform, such as linux/amd64 or linux/arm/v7");
      case INDEX -> index(value);
      case HTTP_HEADERS -> named(() -> RequestHeaders.parse(value));
      case TEMP_DIRECTORY -> path(value);
      case MAX_ENTRIES, MAX_EXPANDED_BYTES -> limit(value);
      default -> flag(value);
    };
  }

  /** A typed value as other providers know it, since one map may go to all of them. */
  static Object external(Object value) {
    if (value instanceof AccessMode mode) {
      return mode == AccessMode.READ_ONLY ? "readOnly" : "readWrite";
    } else if (value instanceof Charset charset) {
      return charset.name();
    }
    return value instanceof Enum<?> choice ? choice.name().toLowerCase(Locale.ROOT) : value;
  }

  IllegalArgumentException bad(Object value, String expected) {
    return new IllegalArgumentException(
        "option " + label + ": '" + Urls.redact(value) + "' is not " + expected);
  }

  /** Adds the key to the message of a parser that takes care to show no secret. */
  private Object named(Supplier<Object> parser) {
    try {
      return parser.get();
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("option " + label + ": " + e.getMessage(), e);
    }
  }

  private Object index(Object value) {
    if (!(value instanceof Path) && Urls.isHttp(value.toString())) {
      return named(() -> Urls.parse(value.toString()));
    }
    return isFlag(value) ? flag(value) : path(value);
  }

  private static boolean isFlag(Object value) {
    return value instanceof Boolean
        || (value instanceof String text
            && (text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false")));
  }

  private Boolean flag(Object value) {
    if (!isFlag(value)) {
      throw bad(value, "true or false");
    }
    return Boolean.valueOf(value.toString());
  }

  private Object choice(Object value, Object[] choices, String expected) {
    return Arrays.stream(choices)
        .filter(c -> c.equals(value) || external(c).toString().equalsIgnoreCase(value.toString()))
        .findFirst()
        .orElseThrow(() -> bad(value, expected));
  }

  private Charset charset(Object value) {
    Charset charset;
    try {
      charset = value instanceof Charset given ? given : Charset.forName(value.toString());
    } catch (IllegalArgumentException e) {
      throw withCause(bad(value, "a known charset"), e);
    }
    if (!charset.canEncode()
        || !Arrays.equals(ASCII_SAMPLE.getBytes(charset), ASCII_SAMPLE.getBytes(US_ASCII))) {
      throw bad(value, "a charset that agrees with ASCII");
    }
    return charset;
  }

  private Path path(Object value) {
    if (value instanceof Path path) {
      return path;
    }
    if ((value instanceof String || value instanceof File) && !value.toString().isEmpty()) {
      try {
        return Path.of(value.toString());
      } catch (IllegalArgumentException e) {
        throw withCause(bad(value, "a path"), e);
      }
    }
    throw bad(value, "a path");
  }

  private String text(Object value, String pattern, String expected) {
    if (!value.toString().matches(pattern)) {
      throw bad(value, expected);
    }
    return value.toString();
  }

  private Integer level(Object value) {
    if (!value.toString().matches("[0-9]{1,2}")) {
      throw bad(value, "a level, such as 1 or 9");
    }
    return Integer.valueOf(value.toString());
  }

  private Long limit(Object value) {
    try {
      long limit = Long.parseLong(value.toString());
      if (limit > 0) {
        return limit;
      }
    } catch (NumberFormatException e) {
      // Reported below.
    }
    throw bad(value, "a positive whole number");
  }
}
