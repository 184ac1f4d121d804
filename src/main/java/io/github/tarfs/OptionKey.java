package io.github.tarfs;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.tarfs.TarOptions.AccessMode;
import io.github.tarfs.TarOptions.Compression;
import io.github.tarfs.TarOptions.Format;
import io.github.tarfs.TarOptions.Sparse;
import io.github.tarfs.internal.base.Gauge;
import io.github.tarfs.internal.base.InternalKeys;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.location.http.RequestHeaders;
import io.github.tarfs.internal.nio.TarUri;
import java.io.File;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;

/** An option's key, with the type of its value and how to read that from a caller's map. */
final class OptionKey<T> {
  private static final List<OptionKey<?>> ALL = new ArrayList<>();
  private static final String ASCII_SAMPLE = "az/AZ.09_-\n";

  static final OptionKey<Boolean> CREATE = key("create", Boolean.class);
  static final OptionKey<AccessMode> ACCESS_MODE = key("accessMode", AccessMode.class);
  static final OptionKey<Charset> ENCODING = key("encoding", Charset.class);
  static final OptionKey<Compression> COMPRESSION = key("compression", Compression.class);

  /** A Boolean, a Path or a URI. */
  static final OptionKey<Object> INDEX = key("index", Object.class);

  static final OptionKey<Boolean> IGNORE_ZEROS = key("ignoreZeros", Boolean.class);
  static final OptionKey<Boolean> SALVAGE = key("salvage", Boolean.class);
  static final OptionKey<Boolean> STOP_AT_END = key("stopAtEnd", Boolean.class);
  static final OptionKey<Boolean> PRECISE_TIMES = key("preciseTimes", Boolean.class);
  static final OptionKey<Boolean> REPRODUCIBLE = key("reproducible", Boolean.class);
  static final OptionKey<Instant> REPRODUCIBLE_TIME = key("reproducibleTime", Instant.class);
  static final OptionKey<Boolean> DURABLE = key("durable", Boolean.class);
  static final OptionKey<Path> TEMP_DIRECTORY = key("tempDirectory", Path.class);
  static final OptionKey<Long> MAX_ENTRIES = key("maxEntries", Long.class);
  static final OptionKey<Long> MAX_EXPANDED_BYTES = key("maxExpandedBytes", Long.class);
  static final OptionKey<RequestHeaders> HTTP_HEADERS = key("httpHeaders", RequestHeaders.class);
  static final OptionKey<Integer> COMPRESSION_LEVEL = key("compressionLevel", Integer.class);
  static final OptionKey<Format> FORMAT = key("format", Format.class);
  static final OptionKey<Sparse> SPARSE = key("sparse", Sparse.class);
  static final OptionKey<Boolean> WHITEOUTS = key("whiteouts", Boolean.class);
  static final OptionKey<String> TAG = key("tag", String.class);
  static final OptionKey<String> PLATFORM = key("platform", String.class);
  static final OptionKey<Boolean> VERIFY_DIGESTS = key("verifyDigests", Boolean.class);
  static final OptionKey<Boolean> NEW_ONLY = key(InternalKeys.NEW_ONLY, Boolean.class);
  static final OptionKey<Path> OUTPUT_FILE = key(InternalKeys.OUTPUT_FILE, Path.class);
  static final OptionKey<Gauge> GAUGE = key(InternalKeys.GAUGE, Gauge.class);
  static final OptionKey<Boolean> GATHER = key(InternalKeys.GATHER, Boolean.class);
  static final OptionKey<Boolean> UNLISTED = key(TarUri.UNLISTED, Boolean.class);

  final String label;
  final Class<T> type;

  private OptionKey(String label, Class<T> type) {
    this.label = label;
    this.type = type;
  }

  private static <T> OptionKey<T> key(String label, Class<T> type) {
    OptionKey<T> key = new OptionKey<>(label, type);
    ALL.add(key);
    return key;
  }

  static List<OptionKey<?>> all() {
    return Collections.unmodifiableList(ALL);
  }

  /** Checks a value, which may be typed or text. */
  T parse(Object value) {
    // A lambda for each key would cost every program's start-up.
    Object parsed;
    if (type == Boolean.class) {
      parsed = flag(value);
    } else if (type.isEnum()) {
      parsed = choice(value);
    } else if (type == Long.class) {
      parsed = limit(value);
    } else if (type == Path.class) {
      parsed = path(value);
    } else if (type == Instant.class) {
      parsed = instant(value);
    } else if (this == GAUGE) {
      parsed = value;
    } else if (this == ENCODING) {
      parsed = charset(value);
    } else if (this == INDEX) {
      parsed = index(value);
    } else if (this == HTTP_HEADERS) {
      parsed = named(() -> RequestHeaders.parse(value));
    } else if (this == COMPRESSION_LEVEL) {
      parsed = Integer.valueOf(text(value, "[0-9]{1,2}", "a level, such as 1 or 9"));
    } else if (this == PLATFORM) {
      parsed =
          text(value, "[^/]+/[^/]+(/[^/]+)?", "a platform, such as linux/amd64 or linux/arm/v7");
    } else {
      parsed = text(value, ".+", "a " + label);
    }
    return type.cast(parsed);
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
        Option.headingFor(label) + "'" + Urls.redact(value) + "' is not " + expected);
  }

  /** Adds the key to the message of a parser that takes care to show no secret. */
  private Object named(Supplier<Object> parser) {
    try {
      return parser.get();
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(Option.headingFor(label) + e.getMessage(), e);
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

  private T choice(Object value) {
    List<String> names = new ArrayList<>();
    for (T choice : type.getEnumConstants()) {
      String name = external(choice).toString();
      if (choice.equals(value) || name.equalsIgnoreCase(value.toString())) {
        return choice;
      }
      names.add(name);
    }
    String last = names.remove(names.size() - 1);
    throw bad(value, String.join(", ", names) + " or " + last);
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

  private Instant instant(Object value) {
    String text = value.toString();
    try {
      if (value instanceof Instant || value instanceof FileTime) {
        return value instanceof FileTime time ? time.toInstant() : (Instant) value;
      }
      // Not a Long, which may as well be milliseconds.
      return value instanceof String && text.matches("-?[0-9]+")
          ? Instant.ofEpochSecond(Long.parseLong(text))
          : OffsetDateTime.parse(text).toInstant();
    } catch (DateTimeException | NumberFormatException e) {
      throw withCause(bad(value, "a time, such as 2024-05-06T07:08:09Z"), e);
    }
  }

  private String text(Object value, String pattern, String expected) {
    if (!value.toString().matches(pattern)) {
      throw bad(value, expected);
    }
    return value.toString();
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
