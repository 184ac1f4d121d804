package io.github.tarfs.cli;

import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.base.Keys;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What all commands share: an archive, and the options for opening it. */
@Command(
    sortOptions = false,
    abbreviateSynopsis = true,
    parameterListHeading = "%n",
    optionListHeading = "%nOptions:%n",
    footerHeading = "%nExamples:%n")
abstract class Subcommand {
  /** Where the options of every command stand in the help: after a command's own. */
  static final int COMMON = 100;

  @Parameters(
      index = "0",
      paramLabel = "ARCHIVE",
      description = {
        "A file, a URL, - for a standard stream, or a",
        "path inside: a.tar!/dir, a.tar!/b.tgz!/"
      })
  String address = "";

  @Option(
      names = "--encoding",
      paramLabel = "CHARSET",
      order = COMMON,
      description = "Charset of names outside pax records (UTF-8).")
  @Nullable String encoding;

  @Option(
      names = {"-i", "--ignore-zeros"},
      order = COMMON + 1,
      description = "Read on past end blocks, for joined archives.")
  boolean ignoreZeros;

  @Option(
      names = "--salvage",
      order = COMMON + 2,
      description = "Read what is whole in a damaged archive.")
  boolean salvage;

  @Option(
      names = "--index",
      paramLabel = "FILE",
      order = COMMON + 3,
      description = {
        "Keep the saved index here, or read it from a URL.",
        "Otherwise a file ARCHIVE.tarfs-index is used."
      })
  @Nullable String index;

  @Option(names = "--no-index", order = COMMON + 4, description = "Use no saved index.")
  boolean noIndex;

  @Option(
      names = "--temp-directory",
      paramLabel = "DIR",
      order = COMMON + 5,
      description = "Where temporary files go ($TMPDIR).")
  @Nullable Path tempDirectory;

  @Option(
      names = "--max-entries",
      paramLabel = "N",
      order = COMMON + 6,
      description = "Refuse more entries than this (50 million).")
  @Nullable Long maxEntries;

  @Option(
      names = "--max-expanded-bytes",
      paramLabel = "N",
      order = COMMON + 7,
      description = "Unpack no more bytes than this (1 TiB).")
  @Nullable Long maxExpandedBytes;

  @Option(
      names = "--header",
      paramLabel = "'NAME: VALUE'",
      order = COMMON + 8,
      description = "Send this header to the server of a URL.")
  List<String> headers = new ArrayList<>();

  @Option(
      names = {"-q", "--quiet"},
      order = COMMON + 9,
      description = "No progress bar, warnings or summary.")
  boolean quiet;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      order = COMMON + 10,
      description = "Show this help.")
  boolean help;

  /** Does the work, and returns the exit status. */
  abstract int run(Shell shell) throws IOException;

  /** The options for every archive on the way to the operand. */
  TarOptions options(Shell shell) {
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    String temporary = System.getenv().getOrDefault("TMPDIR", "");
    values.put("encoding", encoding);
    values.put("ignoreZeros", ignoreZeros);
    values.put("salvage", salvage);
    values.put(
        "tempDirectory",
        tempDirectory != null || temporary.isEmpty() ? tempDirectory : shell.path(temporary));
    values.put("maxEntries", maxEntries);
    values.put("httpHeaders", headers.isEmpty() ? null : headers);
    values.put("maxExpandedBytes", maxExpandedBytes);
    return TarOptions.from(values);
  }

  /** Tells whether the outermost archive is to be shown as the image that it holds. */
  boolean readsImage() {
    return false;
  }

  /** Hears of an archive's file before it is opened and locked. */
  void opening(Path file, Shell shell) throws IOException {}

  /** The path or URL of the saved index to use, if any. An archive at a URL has no {@code file}. */
  @Nullable Object indexOf(Shell shell, @Nullable Path file) {
    if (noIndex) {
      return null;
    } else if (index != null) {
      return UrlArgument.isUrl(index) ? UrlArgument.parse(index) : shell.path(index);
    }
    Path beside = file == null || salvage ? null : indexBeside(file);
    return beside != null && Files.isRegularFile(beside) ? beside : null;
  }

  static Path indexBeside(Path archive) {
    return Host.path(Host.name(archive) + ".tarfs-index");
  }

  /** Opens the operand read-only. */
  final ArchiveArgument read(Shell shell, ArchiveArgument.Wanted wanted) throws IOException {
    return new ArchiveArgument(this, shell, ArchiveArgument.Access.READ).open(wanted);
  }

  final void warn(Shell shell, String message) {
    if (!quiet) {
      shell.say(message);
    }
  }

  final void summarise(Shell shell, String message) throws IOException {
    shell.progress.stop();
    if (!quiet) {
      shell.out.line(Keys.printable(message));
    }
  }
}
