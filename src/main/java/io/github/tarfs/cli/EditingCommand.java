package io.github.tarfs.cli;

import io.github.tarfs.TarOptions;
import picocli.CommandLine.Option;

/** A command that changes an archive. */
abstract class EditingCommand extends Subcommand {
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
    return super.options(shell)
        .withReproducible(reproducible)
        .withPreciseTimes(preciseTimes)
        .withDurable(!noSync);
  }
}
