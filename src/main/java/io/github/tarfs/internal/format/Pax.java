package io.github.tarfs.internal.format;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.bytes.Buffers;
import java.io.ByteArrayOutputStream;
import java.math.BigDecimal;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Pax records, {@code "<length> <key>=<value>\n"}. Keys and values are held as {@link
 * NameCharset#UTF8} text, which keeps binary values whole.
 */
public final class Pax {
  static final String PATH = "path";
  public static final String ATIME = "atime";
  static final String CREATION_TIME = "LIBARCHIVE.creationtime";
  static final String CHARSET = "hdrcharset";
  static final String BINARY = "BINARY";
  static final String SPARSE = "GNU.sparse.";
  static final String SPARSE_MAP = SPARSE + "map";
  static final String SPARSE_NAME = SPARSE + "name";
  static final String SPARSE_MAJOR = SPARSE + "major";
  static final String SPARSE_MINOR = SPARSE + "minor";
  static final String SPARSE_REAL_SIZE = SPARSE + "realsize";

  /** A record that every reader ignores. Earlier releases padded headers with one of spaces. */
  private static final String COMMENT = "comment";

  private static final int LEAST_PADDING = Blocks.SIZE - 16;

  private static final Set<String> FIELD_KEYS =
      Set.of(
          PATH,
          ATIME,
          CHARSET,
          "SCHILY.realsize",
          Field.LINK_NAME.label(),
          Field.SIZE.label(),
          Field.UID.label(),
          Field.GID.label(),
          Field.MTIME.label(),
          Field.USER_NAME.label(),
          Field.GROUP_NAME.label(),
          Field.DEV_MAJOR.label(),
          Field.DEV_MINOR.label());

  private Pax() {}

  /** Tells whether the key stands for a field of {@link Header}, which is then what is written. */
  public static boolean isField(String key) {
    return FIELD_KEYS.contains(key) || key.startsWith(SPARSE);
  }

  /**
   * Tells whether the record only tells a further time, which is dropped where it cannot be kept.
   */
  static boolean isIncidental(String key) {
    return key.equals("ctime") || key.equals(CREATION_TIME);
  }

  /** Tells whether the record can be written and read back. */
  public static boolean canStore(String key, String value) {
    return !key.isEmpty()
        && key.indexOf('=') < 0
        && key.indexOf(0) < 0
        && NameCharset.UTF8.encode(key) != null
        && NameCharset.UTF8.encode(value) != null;
  }

  static Map<String, String> parse(byte[] bytes, Runnable onKeylessRecord)
      throws MalformedException {
    Map<String, String> records = new LinkedHashMap<>();
    StringBuilder sparseMap = new StringBuilder();
    for (int at = 0; at < bytes.length; ) {
      if (bytes[at] == 0 && Buffers.firstNonZero(bytes, at, bytes.length) < 0) {
        break;
      }
      int space = at;
      long length = 0;
      for (; space < bytes.length && isDigit(bytes[space]) && length <= bytes.length; space++) {
        length = length * 10 + bytes[space] - '0';
      }
      if (length > bytes.length - at || at + length <= space + 1 || bytes[space] != ' ') {
        throw new MalformedException("a pax record has a wrong length");
      }
      int end = (int) (at + length - 1);
      int equals = Keys.indexOf(bytes, space, end, '=');
      if (bytes[end] != '\n') {
        throw new MalformedException("a pax record is not of the form key=value");
      } else if (equals >= end || equals == space + 1) {
        onKeylessRecord.run(); // Android's recovery writes such records
        at = end + 1;
        continue;
      }
      String key = NameCharset.UTF8.decode(bytes, space + 1, equals);
      String value = NameCharset.UTF8.decode(bytes, equals + 1, end);
      if (key.equals(SPARSE + "offset") || key.equals(SPARSE + "numbytes")) {
        // Sparse format 0.0 repeats these two keys where 0.1 has one list.
        sparseMap.append(sparseMap.isEmpty() ? "" : ",").append(value);
      } else if (!isPadding(key, value)
          && records.put(key, value) == null
          && records.size() > Limits.PAX_KEYS) {
        throw new MalformedException(
            "a pax header exceeds the limit of " + Limits.PAX_KEYS + " keys");
      }
      at = end + 1;
    }
    if (!sparseMap.isEmpty()) {
      records.put(SPARSE_MAP, sparseMap.toString());
    }
    return Collections.unmodifiableMap(records);
  }

  /** The global records after a further global header; an empty value there removes its key. */
  static Map<String, String> merge(Map<String, String> globals, Map<String, String> update)
      throws MalformedException {
    Map<String, String> merged = new LinkedHashMap<>(globals);
    merged.putAll(update);
    merged.values().removeIf(String::isEmpty);
    long length = 0;
    for (Map.Entry<String, String> record : merged.entrySet()) {
      length += record.getKey().length() + (long) record.getValue().length();
    }
    if (merged.size() > Limits.GLOBAL_PAX_KEYS || length > Limits.METADATA_BYTES) {
      throw new MalformedException(
          "the global pax records exceed the limit of 1,000 keys or 16 MiB");
    }
    return Collections.unmodifiableMap(merged);
  }

  static byte[] encode(Map<String, String> records) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    records.forEach(
        (key, value) -> {
          String text = " " + key + "=" + value + "\n";
          byte[] rest = Objects.requireNonNull(NameCharset.UTF8.encode(text));
          // The length counts its own digits.
          int length = rest.length + digits(rest.length + digits(rest.length));
          out.writeBytes(Integer.toString(length).getBytes(US_ASCII));
          out.writeBytes(rest);
        });
    return out.toByteArray();
  }

  private static boolean isPadding(String key, String value) {
    return key.equals(COMMENT) && value.length() >= LEAST_PADDING && value.isBlank();
  }

  private static int digits(int number) {
    return Integer.toString(number).length();
  }

  private static boolean isDigit(int c) {
    return c >= '0' && c <= '9';
  }

  /** A decimal number without a sign, or {@link Field#INVALID}. */
  static long number(String text, int from, int to) {
    long value = 0;
    for (int i = from; i < to; i++) {
      int digit = text.charAt(i) - '0';
      if (!isDigit(text.charAt(i)) || value > (Long.MAX_VALUE - digit) / 10) {
        return Field.INVALID;
      }
      value = value * 10 + digit;
    }
    return from < to ? value : Field.INVALID;
  }

  static long number(String text) {
    return number(text, 0, text.length());
  }

  /** Seconds with an optional sign and fraction, or null. */
  public static @Nullable FileTime time(String text) {
    boolean negative = text.startsWith("-");
    int dot = text.indexOf('.') < 0 ? text.length() : text.indexOf('.');
    long seconds = number(text, negative ? 1 : 0, dot);
    long nanos = 0;
    for (int i = dot + 1, scale = 100_000_000; i < text.length(); i++, scale /= 10) {
      if (!isDigit(text.charAt(i))) {
        return null;
      }
      nanos += (text.charAt(i) - '0') * (long) scale;
    }
    if (seconds == Field.INVALID) {
      return null;
    }
    return negative ? Times.of(-seconds, -nanos) : Times.of(seconds, nanos);
  }

  public static String time(FileTime time) {
    Instant instant = time.toInstant();
    return BigDecimal.valueOf(instant.getEpochSecond())
        .add(BigDecimal.valueOf(instant.getNano(), 9))
        .stripTrailingZeros()
        .toPlainString();
  }
}
