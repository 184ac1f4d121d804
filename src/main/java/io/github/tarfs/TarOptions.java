package io.github.tarfs;

import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.bytes.TempSpace;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How to open an archive. Options are immutable; each {@code with} method returns a changed copy,
 * and is named after the key that means the same in the map given to {@link
 * java.nio.file.FileSystems#newFileSystem(java.net.URI, Map)}.
 */
public final class TarOptions {
  private static final TarOptions DEFAULTS = new TarOptions(Map.of());

  /** Whether the archive may be changed. */
  public enum AccessMode {
    /** Every change is refused. */
    READ_ONLY,
    /** Opening fails unless the archive can be changed. */
    READ_WRITE
  }

  /** The compressions that tarfs writes. */
  public enum Compression {
    /** A plain tar archive. */
    NONE,
    /** gzip. */
    GZIP,
    /** bzip2; needs Commons Compress. */
    BZIP2,
    /** xz; needs XZ for Java. */
    XZ,
    /** Zstandard; needs zstd-jni. */
    ZSTD
  }

  /** The kinds of header that tarfs writes. */
  public enum Format {
    /** ustar, with a pax header where a value needs one. It holds everything. */
    PAX,
    /** GNU long names and base-256 numbers, and never a pax header, as dpkg requires. */
    GNU,
    /** Plain ustar. What does not fit is refused. */
    USTAR
  }

  /** Which files are stored without their zeros. npm and BusyBox cannot read such members. */
  public enum Sparse {
    /** Those that really have holes. */
    AUTO,
    /** None. */
    NEVER,
    /** Also those that have long runs of zeros. */
    ALWAYS
  }

  private final Map<OptionKey<?>, Object> values;

  private TarOptions(Map<OptionKey<?>, Object> values) {
    this.values = values;
  }

  /** {@return the options with every key at its default} */
  public static TarOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Reads options from a map. Values may be typed or strings, and unknown keys are ignored.
   *
   * @param environment the keys and values
   * @return the options
   * @throws IllegalArgumentException naming the key, if a value is bad
   */
  public static TarOptions from(Map<String, ?> environment) {
    TarOptions options = DEFAULTS;
    for (OptionKey<?> key : OptionKey.all()) {
      Object value = environment.get(key.label);
      options = value == null ? options : options.with(key, value);
    }
    return options;
  }

  /** {@return the keys that have been set, as a map for {@code FileSystems.newFileSystem}} */
  public Map<String, Object> toMap() {
    Map<String, Object> map = new LinkedHashMap<>();
    for (OptionKey<?> key : OptionKey.all()) {
      Object value = values.get(key);
      if (value != null) {
        map.put(key.label, OptionKey.external(value));
      }
    }
    return map;
  }

  TarOptions with(OptionKey<?> key, Object value) {
    Map<OptionKey<?>, Object> changed = new HashMap<>(values);
    changed.put(key, key.parse(Objects.requireNonNull(value, key.label)));
    return new TarOptions(changed);
  }

  /** Puts these keys back to their defaults. */
  TarOptions without(OptionKey<?>... keys) {
    Map<OptionKey<?>, Object> changed = new HashMap<>(values);
    changed.keySet().removeAll(List.of(keys));
    return new TarOptions(changed);
  }

  <T> @Nullable T get(OptionKey<T> key) {
    return key.type.cast(values.get(key));
  }

  <T> T get(OptionKey<T> key, T byDefault) {
    return Objects.requireNonNullElse(get(key), byDefault);
  }

  boolean isOn(OptionKey<?> key) {
    return values.getOrDefault(key, false).equals(true);
  }

  TempSpace tempSpace() {
    return new TempSpace.Directory(get(OptionKey.TEMP_DIRECTORY));
  }

  long maxExpandedBytes() {
    return get(OptionKey.MAX_EXPANDED_BYTES, 1L << 40);
  }

  /**
   * Creates the archive if it is missing. Off by default.
   *
   * @param create whether to
   * @return the changed options
   */
  public TarOptions withCreate(boolean create) {
    return with(OptionKey.CREATE, create);
  }

  /**
   * Insists on a mode. By default a file system is writable if its archive is.
   *
   * @param mode the mode
   * @return the changed options
   */
  public TarOptions withAccessMode(AccessMode mode) {
    return with(OptionKey.ACCESS_MODE, mode);
  }

  /**
   * Sets the charset of names outside pax records, UTF-8 by default.
   *
   * @param encoding a charset that agrees with ASCII
   * @return the changed options
   */
  public TarOptions withEncoding(Charset encoding) {
    return with(OptionKey.ENCODING, encoding);
  }

  /**
   * Sets the compression of a new archive, which by default follows its file name. An existing
   * archive keeps the compression it has.
   *
   * @param compression the compression
   * @return the changed options
   */
  public TarOptions withCompression(Compression compression) {
    return with(OptionKey.COMPRESSION, compression);
  }

  /**
   * Sets how hard to compress, on the format's own scale: gzip and xz 0 to 9, bzip2 1 to 9, zstd 1
   * to 22. It has no effect on a plain archive.
   *
   * @param level the level
   * @return the changed options
   */
  public TarOptions withCompressionLevel(int level) {
    return with(OptionKey.COMPRESSION_LEVEL, level);
  }

  /**
   * Sets the kind of header for new and changed members, by default {@link Format#PAX}.
   *
   * @param format the format
   * @return the changed options
   */
  public TarOptions withFormat(Format format) {
    return with(OptionKey.FORMAT, format);
  }

  /**
   * Sets which new and changed files are stored as sparse members, by default {@link Sparse#AUTO}.
   *
   * @param sparse the choice
   * @return the changed options
   */
  public TarOptions withSparse(Sparse sparse) {
    return with(OptionKey.SPARSE, sparse);
  }

  /**
   * Keeps a saved index beside the archive, with {@code .tarfs-index} added to its name. Beside a
   * URL it is only read. The key {@code index} also takes any other URL.
   *
   * @param beside whether to
   * @return the changed options
   */
  public TarOptions withIndex(boolean beside) {
    return with(OptionKey.INDEX, beside);
  }

  /**
   * Keeps a saved index in a file, which is made or replaced as needed.
   *
   * <p>It is saved after a scan, after a rewrite, and on closing after appends, but not under
   * {@code salvage} or for an archive that is compressed more than once. If it cannot be saved, the
   * archive works without it and {@link TarFileSystem#warnings} says why. It replaces only a
   * regular file that is empty, starts like an index, or is no archive and has a name that ends in
   * {@code index} or {@code idx}. It is read through a symbolic link, but never saved through or
   * over one.
   *
   * <p>It gets the archive's group and its read and write permissions. It stays its owner's alone
   * if the archive has no permissions or lies on another provider, or if the group cannot be set
   * and not everyone may read the archive. An index that allows more than the archive loses the
   * excess on opening. Access control lists and the permissions of directories are not considered.
   *
   * @param index the file
   * @return the changed options
   */
  public TarOptions withIndex(Path index) {
    return with(OptionKey.INDEX, index);
  }

  /**
   * Reads on past end-of-archive blocks, as concatenated archives need. Off by default.
   *
   * @param ignoreZeros whether to
   * @return the changed options
   */
  public TarOptions withIgnoreZeros(boolean ignoreZeros) {
    return with(OptionKey.IGNORE_ZEROS, ignoreZeros);
  }

  /**
   * Opens a damaged archive, read-only, with every whole member. Off by default.
   *
   * @param salvage whether to
   * @return the changed options
   */
  public TarOptions withSalvage(boolean salvage) {
    return with(OptionKey.SALVAGE, salvage);
  }

  /**
   * Has {@link TarFiles#unpack} and {@link TarFiles#forEachMember} return at the archive's end
   * blocks, for a sender that waits for an answer before it closes the stream. The closing checksum
   * of a compression is then verified only if it has arrived, and bytes that follow the archive may
   * have been taken from the stream. By default the stream is read to its end, except by a {@link
   * TarReader}.
   *
   * @param stopAtEnd whether to; not with {@code ignoreZeros} or {@code salvage}
   * @return the changed options
   */
  public TarOptions withStopAtEnd(boolean stopAtEnd) {
    return with(OptionKey.STOP_AT_END, stopAtEnd);
  }

  /**
   * Writes fractions of a second, at the cost of a pax header for each member. By default times
   * round down when they are set.
   *
   * @param preciseTimes whether to
   * @return the changed options
   */
  public TarOptions withPreciseTimes(boolean preciseTimes) {
    return with(OptionKey.PRECISE_TIMES, preciseTimes);
  }

  /**
   * Makes the same tree give the same bytes: every commit rewrites the archive sorted, with ids 0,
   * modes 0644 and 0755, and {@linkplain #withReproducibleTime one time}. Off by default.
   *
   * @param reproducible whether to
   * @return the changed options
   */
  public TarOptions withReproducible(boolean reproducible) {
    return with(OptionKey.REPRODUCIBLE, reproducible);
  }

  /**
   * Sets the time that {@link #withReproducible reproducible} writes, and does nothing without that
   * option. By default it is {@code SOURCE_DATE_EPOCH} from the environment, or else the start of
   * the year 2000. In a map it may also be a {@code FileTime}, or text: {@code
   * "2024-05-06T07:08:09Z"}, or the seconds since 1970.
   *
   * @param time the time, of which a fraction of a second is dropped
   * @return the changed options
   */
  public TarOptions withReproducibleTime(Instant time) {
    return with(OptionKey.REPRODUCIBLE_TIME, time);
  }

  /**
   * Forces each commit to disk, so that it survives a power cut. On by default.
   *
   * @param durable whether to
   * @return the changed options
   */
  public TarOptions withDurable(boolean durable) {
    return with(OptionKey.DURABLE, durable);
  }

  /**
   * Sets where temporary files go, by default {@code java.io.tmpdir}.
   *
   * @param directory the directory
   * @return the changed options
   */
  public TarOptions withTempDirectory(Path directory) {
    return with(OptionKey.TEMP_DIRECTORY, directory);
  }

  /**
   * Limits the entries, implied directories included, to other than 50 million.
   *
   * @param limit a positive number
   * @return the changed options
   */
  public TarOptions withMaxEntries(long limit) {
    return with(OptionKey.MAX_ENTRIES, limit);
  }

  /**
   * Limits the bytes decompressed to temporary space, or written by one extraction, to other than 1
   * TiB.
   *
   * @param limit a positive number
   * @return the changed options
   */
  public TarOptions withMaxExpandedBytes(long limit) {
    return with(OptionKey.MAX_EXPANDED_BYTES, limit);
  }

  /**
   * Sets the headers for an archive at a URL. They go with each request to that URL's origin, and
   * to no other. Errors and {@link #toString} never show their values.
   *
   * @param headers the names and values
   * @return the changed options
   */
  public TarOptions withHttpHeaders(Map<String, String> headers) {
    return with(OptionKey.HTTP_HEADERS, headers);
  }

  /**
   * Has {@link TarFileSystems#merge} apply OCI whiteouts, as an image always does. Off by default.
   *
   * @param whiteouts whether to
   * @return the changed options
   */
  public TarOptions withWhiteouts(boolean whiteouts) {
    return with(OptionKey.WHITEOUTS, whiteouts);
  }

  /**
   * Chooses among several images by name.
   *
   * @param tag such as {@code alpine:3.20}, or only {@code 3.20}
   * @return the changed options
   */
  public TarOptions withTag(String tag) {
    return with(OptionKey.TAG, tag);
  }

  /**
   * Chooses among several images by platform. The default is the only one there is, or else Linux
   * on this processor.
   *
   * @param platform such as {@code linux/amd64} or {@code linux/arm/v7}
   * @return the changed options
   */
  public TarOptions withPlatform(String platform) {
    return with(OptionKey.PLATFORM, platform);
  }

  /**
   * Checks an image's manifests, configuration and layers against their digests when it is opened,
   * which reads all of them. Off by default.
   *
   * @param verifyDigests whether to
   * @return the changed options
   */
  public TarOptions withVerifyDigests(boolean verifyDigests) {
    return with(OptionKey.VERIFY_DIGESTS, verifyDigests);
  }

  @Override
  @SuppressWarnings("exports") // JSpecify is needed to build tarfs, not to use it.
  public boolean equals(@Nullable Object other) {
    return other instanceof TarOptions options && values.equals(options.values);
  }

  @Override
  public int hashCode() {
    return values.hashCode();
  }

  @Override
  public String toString() {
    Map<String, Object> shown = toMap();
    shown.replaceAll((key, value) -> Urls.redact(value));
    return "TarOptions" + shown;
  }
}
