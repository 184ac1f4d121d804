package io.github.tarfs.cli;

import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Puts flags where the library's messages name options. */
final class FlagNames {
  private static final Pattern OPTION =
      Pattern.compile(
          "the (\\w+) option|(?<=^|: )option (\\w+)(?=:)|(?<=[ (])(maxEntries|maxExpandedBytes|preciseTimes)(?= |$)");

  private FlagNames() {}

  static String in(String message) {
    String plain =
        message
            .replaceFirst("(?<=ZIP file)\\. FileSystems.*", "; NAME!/ enters a zip that is a file")
            .replace("accessMode is readWrite, but ", "it cannot be changed: ")
            .replace(
                "not a tar archive but a directory",
                "not a tar archive but a directory; --image opens an OCI layout")
            .replace("withSamePermissions(false)", "--no-same-permissions")
            .replace(" of the archive, or maxBytes of the copy)", " )")
            .replace("accessMode readOnly or with salvage", "--salvage");
    return OPTION
        .matcher(plain)
        .replaceAll(FlagNames::flag)
        .replace("--max-expanded-bytes )", "--max-expanded-bytes)");
  }

  private static String flag(MatchResult match) {
    String key = match.group(match.group(1) != null ? 1 : match.group(2) != null ? 2 : 3);
    return switch (key) {
      case "compressionLevel" -> "--level";
      case "httpHeaders" -> "--header";
      case "compression",
          "encoding",
          "format",
          "ignoreZeros",
          "index",
          "maxEntries",
          "maxExpandedBytes",
          "platform",
          "preciseTimes",
          "reproducible",
          "salvage",
          "sparse",
          "tag",
          "tempDirectory" ->
          "--" + key.replaceAll("(?=[A-Z])", "-").toLowerCase(Locale.ROOT);
      default -> match.group();
    };
  }
}
