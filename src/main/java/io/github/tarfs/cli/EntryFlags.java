package io.github.tarfs.cli;

import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.entry.TarEntry;
import java.nio.file.attribute.FileTime;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that change what each entry is given, in packing and in extracting alike. */
final class EntryFlags {
  @Option(
      names = "--prefix",
      paramLabel = "DIR",
      order = 30,
      description = "Put DIR in front of each path, after stripping.")
  String prefix = "";

  @Option(
      names = "--owner",
      paramLabel = "USER",
      order = 31,
      description = "Give each entry this owner: ID, NAME or NAME:ID.")
  @Nullable String owner;

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      order = 32,
      description = "The same for the group.")
  @Nullable String group;

  @Option(
      names = "--mtime",
      paramLabel = "TIME",
      order = 33,
      description = "Give each entry this time: 2026-01-31, 2026-01-31T12:00:00Z or @SECONDS.")
  @Nullable String mtime;

  @Option(
      names = {"-m", "--touch"},
      order = 34,
      description = "Give each entry the present time.")
  boolean touch;

  @Option(
      names = "--owners-by-name",
      order = 35,
      description = "Restore owners by their stored names, where those are known here.")
  boolean ownersByName;

  @Option(
      names = "--hard-dereference",
      order = 36,
      description = "Make each name of a file a file of its own.")
  boolean hardDereference;

  @Option(
      names = "--sanitize",
      order = 37,
      description =
          "Skip links that lead outside; the owner may read and write, nobody else write.")
  boolean sanitize;

  private record Account(String name, long id) {}

  boolean setsOwners() {
    return owner != null || group != null || ownersByName;
  }

  boolean changesNewFiles() {
    return !prefix.isEmpty() || maps();
  }

  private boolean maps() {
    return owner != null || group != null || mtime != null;
  }

  /** The options of a reproducible archive, which has one time and no owner but 0. */
  TarOptions fixing(TarOptions options) {
    if ((owner != null && account("--owner", owner, false).id != 0)
        || (group != null && account("--group", group, true).id != 0)
        || touch) {
      throw new IllegalArgumentException(
          "--reproducible goes with no --touch, and no --owner or --group but 0");
    }
    Instant time = time();
    return time == null ? options : options.withReproducibleTime(time);
  }

  TreeOptions addTo(TreeOptions options) {
    TreeOptions all =
        options
            .withPrefix(prefix)
            .withTimes(!touch)
            .withOwnersByName(ownersByName)
            .withHardDereference(hardDereference)
            .withSanitize(sanitize);
    return maps() ? all.withMapper(mapper()) : all;
  }

  private UnaryOperator<TarEntry> mapper() {
    Account user = owner == null ? null : account("--owner", owner, false);
    Account team = group == null ? null : account("--group", group, true);
    Instant time = time();
    return entry -> {
      TarEntry.Builder changed = entry.toBuilder();
      if (user != null) {
        changed.userName(user.name).uid(user.id);
      }
      if (team != null) {
        changed.groupName(team.name).gid(team.id);
      }
      return (time == null ? changed : changed.lastModifiedTime(FileTime.from(time))).build();
    };
  }

  private static Account account(String flag, String text, boolean isGroup) {
    Matcher withId = Pattern.compile("(?:([^:]*):)?\\+?([0-9]{1,18})").matcher(text);
    if (withId.matches()) {
      return new Account(
          Objects.requireNonNullElse(withId.group(1), ""), Long.parseLong(withId.group(2)));
    }
    Long id = text.matches("[^-:][^:]*") ? Host.idOf(text, isGroup) : null;
    if (id == null) {
      throw new IllegalArgumentException(
          flag + ": '" + text + "' is not known here; give ID or NAME:ID");
    }
    return new Account(text, id);
  }

  /** A time without a zone is local, as for GNU tar. */
  private @Nullable Instant time() {
    if (mtime == null) {
      return null;
    } else if (touch) {
      throw new IllegalArgumentException("give either --mtime or --touch");
    }
    String text = mtime.strip();
    try {
      if (text.startsWith("@")) {
        return Instant.ofEpochSecond(Long.parseLong(text.substring(1)));
      }
      String iso =
          text.replaceFirst(" *(UTC|GMT)$", "Z")
              .replaceFirst("^([0-9-]{10})(Z?)$", "$1T00:00$2")
              .replaceFirst(" ", "T")
              .replaceFirst(" *([-+][0-9]{2}):?([0-9]{2})$", "$1:$2");
      return Instant.from(
          DateTimeFormatter.ISO_DATE_TIME.withZone(ZoneId.systemDefault()).parse(iso));
    } catch (DateTimeException | NumberFormatException e) {
      throw new IllegalArgumentException(
          "--mtime: '" + mtime + "' is not a time, such as 2026-01-31, 2026-01-31T12:00:00Z or @0",
          e);
    }
  }
}
