package io.github.tarfs.cli;

import io.github.tarfs.TarOptions;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that changes an archive. */
abstract class EditingCommand extends Subcommand {
  @Option(
      names = "--level",
      paramLabel = "N",
      order = COMMON - 6,
      description = "The compression level, on the format's own scale.")
  @Nullable Integer level;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      order = COMMON - 5,
      description = "The headers to write: pax (default), gnu or ustar.")
  @Nullable String format;

  @Option(
      names = "--sparse",
      paramLabel = "WHEN",
      order = COMMON - 4,
      description =
          "What to store as holes: auto (real holes, default), never or always (zeros too).")
  TarOptions.@Nullable Sparse sparse;

  @Option(
      names = "--reproducible",
      order = COMMON - 3,
      description =
          "Write the same bytes for the same tree: sorted, with fixed times, owners and modes.")
  boolean reproducible;

  @Option(
      names = "--precise-times",
      order = COMMON - 2,
      description = "Keep fractions of a second.")
  boolean preciseTimes;

  @Option(names = "--no-sync", order = COMMON - 1, description = "Do not wait for the disk.")
  boolean noSync;

  @Override
  TarOptions options(Shell shell) {
    Map<String, @Nullable Object> values = new HashMap<>(super.options(shell).toMap());
    values.put("compressionLevel", level);
    values.put("format", "posix".equals(format) ? "pax" : format);
    values.put("sparse", sparse);
    return TarOptions.from(values)
        .withReproducible(reproducible)
        .withPreciseTimes(preciseTimes)
        .withDurable(!noSync);
  }
}
