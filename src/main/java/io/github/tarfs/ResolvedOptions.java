package io.github.tarfs;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.commit.Holes;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.format.Dialect;
import io.github.tarfs.internal.format.HeaderFormat;
import io.github.tarfs.internal.location.http.HttpResource;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Options with their defaults filled in, as the layers below take them. */
record ResolvedOptions(TarOptions options) {

  private static final long DEFAULT_MAX_ENTRIES = 50_000_000;

  /** Not 1970, which GNU tar calls implausibly old. */
  private static final Instant DEFAULT_FIXED_TIME = Instant.ofEpochSecond(946_684_800);

  private NameCharset charset() {
    return new NameCharset(options.get(OptionKey.ENCODING, UTF_8));
  }

  /** For an archive with no index. */
  ReadOptions reading(String name) {
    return reading(name, options.tempSpace(), null, null);
  }

  ReadOptions reading(
      String name, TempSpace space, @Nullable Path index, @Nullable HttpResource publishedIndex) {
    return new ReadOptions(
        name,
        charset(),
        options.isOn(OptionKey.IGNORE_ZEROS),
        options.isOn(OptionKey.SALVAGE),
        options.isOn(OptionKey.STOP_AT_END),
        Math.min(Integer.MAX_VALUE - 8, options.get(OptionKey.MAX_ENTRIES, DEFAULT_MAX_ENTRIES)),
        options.maxExpandedBytes(),
        space,
        index,
        publishedIndex,
        null);
  }

  WriteOptions writing(String fileName) {
    TarOptions.Compression chosen = options.get(OptionKey.COMPRESSION);
    TarOptions.Format format = options.get(OptionKey.FORMAT, TarOptions.Format.PAX);
    TarOptions.Sparse sparse = options.get(OptionKey.SPARSE, TarOptions.Sparse.AUTO);
    if (format != TarOptions.Format.PAX && options.isOn(OptionKey.PRECISE_TIMES)) {
      throw OptionKey.FORMAT.bad(
          OptionKey.external(format), "possible with " + Option.PRECISE_TIMES.bare());
    }
    return new WriteOptions(
        chosen != null ? Compression.valueOf(chosen.name()) : Compression.forFileName(fileName),
        options.get(OptionKey.COMPRESSION_LEVEL),
        new HeaderFormat(Dialect.valueOf(format.name()), charset()),
        Holes.valueOf(sparse.name()),
        options.isOn(OptionKey.PRECISE_TIMES),
        options.get(OptionKey.DURABLE, true),
        options.isOn(OptionKey.REPRODUCIBLE) ? fixedTime() : null);
  }

  /** The same for an archive that is about to be made. */
  WriteOptions writingNew(String fileName, Object shown) throws IOException {
    WriteOptions writing = writing(fileName);
    Compression compression = writing.compression();
    if (!compression.writable()) {
      String what =
          compression.readable()
              ? "reads " + compression.label() + " but does not write it"
              : "does not write " + compression.label();
      throw Errors.failure(shown, "tarfs " + what + "; choose gzip, bzip2, xz or zstd");
    }
    writing.requireUsable(compression);
    return writing;
  }

  private FileTime fixedTime() {
    Instant chosen = options.get(OptionKey.REPRODUCIBLE_TIME);
    if (chosen != null) {
      return FileTime.from(chosen.getEpochSecond(), TimeUnit.SECONDS);
    }
    String seconds = System.getenv("SOURCE_DATE_EPOCH");
    if (seconds == null || seconds.isEmpty()) {
      return FileTime.from(DEFAULT_FIXED_TIME);
    }
    try {
      return FileTime.from(Long.parseLong(seconds), TimeUnit.SECONDS);
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(
          Option.REPRODUCIBLE.heading()
              + "SOURCE_DATE_EPOCH is '"
              + seconds
              + "', not a number of seconds",
          e);
    }
  }
}
