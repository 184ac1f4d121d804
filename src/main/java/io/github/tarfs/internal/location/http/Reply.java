package io.github.tarfs.internal.location.http;

import java.net.http.HttpHeaders;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a server has answered. */
record Reply(int status, HttpHeaders headers, Exchange body) {
  static final int WHOLE = 200;
  static final int PART = 206;
  static final int NO_SUCH_RANGE = 416;

  private static final Pattern RANGE =
      Pattern.compile("(?i)bytes[ =](\\d{1,18})-(\\d{1,18})/(\\d{1,18}|\\*)");

  /** The bytes from {@code start} up to {@code end}, of a {@code total} that is -1 if not told. */
  record Range(long start, long end, long total) {
    long length() {
      return end - start;
    }
  }

  /** A header's value, or the empty string. */
  String header(String name) {
    return headers.firstValue(name).orElse("").strip();
  }

  /** The length of the body, or -1. */
  long length() {
    return number(header("Content-Length"));
  }

  /** What Content-Range says, or null if it is missing or cannot be true. */
  @Nullable Range range() {
    Matcher parts = RANGE.matcher(header("Content-Range"));
    if (!parts.matches()) {
      return null;
    }
    Range range =
        new Range(number(parts.group(1)), number(parts.group(2)) + 1, number(parts.group(3)));
    return range.length() > 0
            && (range.total < 0 || range.end <= range.total)
            && (length() < 0 || length() == range.length())
        ? range
        : null;
  }

  /** The date in a header in nanoseconds, or 0. */
  long time(String name) {
    return TimeUnit.SECONDS.toNanos(date(name).getEpochSecond());
  }

  Duration retryAfter() {
    long seconds = number(header("Retry-After"));
    return seconds >= 0
        ? Duration.ofSeconds(seconds)
        : Duration.between(Instant.now(), date("Retry-After"));
  }

  private Instant date(String name) {
    try {
      return DateTimeFormatter.RFC_1123_DATE_TIME.parse(header(name), Instant::from);
    } catch (DateTimeParseException e) {
      return Instant.EPOCH;
    }
  }

  private static long number(String text) {
    return text.matches("\\d{1,18}") ? Long.parseLong(text) : -1;
  }
}
