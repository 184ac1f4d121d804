package io.github.tarfs.cli;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import java.io.IOException;
import java.nio.file.attribute.FileTime;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The columns of {@code ls -l}. Rows are aligned a batch at a time, so none waits for the last. */
final class LongListing {
  private static final int BATCH = 1000;

  /** The years 1 to 9999, which can be shown as dates. */
  private static final long FIRST_SECOND = -62_135_500_000L;

  private static final long LAST_SECOND = 253_402_200_000L;

  private record Line(String start, String owner, String size, String end) {}

  private final Output out;
  private final boolean humanSizes;
  private final ZoneId zone = ZoneId.systemDefault();
  private final List<Line> batch = new ArrayList<>();
  private int ownerWidth;
  private int sizeWidth;

  LongListing(Output out, boolean humanSizes) {
    this.out = out;
    this.humanSizes = humanSizes;
  }

  /** Adds a row, between a prefix and its name as that is to be shown. */
  void add(String prefix, Row row, String shownName) throws IOException {
    TarEntry entry = row.entry();
    String owner = Text.name(row.user() + "/" + row.group());
    String size =
        row.isDevice()
            ? entry.devMajor() + "," + entry.devMinor()
            : humanSizes ? Text.size(entry.size()) : Long.toString(entry.size());
    String link =
        entry.linkName().isEmpty()
            ? ""
            : (entry.type() == EntryType.HARD_LINK ? " link to " : " -> ")
                + Text.name(entry.linkName());
    batch.add(
        new Line(
            prefix + row.permissions(),
            owner,
            size,
            time(entry.lastModifiedTime()) + " " + shownName + link));
    ownerWidth = Math.max(ownerWidth, owner.length());
    sizeWidth = Math.max(sizeWidth, size.length());
    if (batch.size() == BATCH) {
      flush();
    }
  }

  void flush() throws IOException {
    for (Line line : batch) {
      int gap = ownerWidth - line.owner.length() + 1 + sizeWidth - line.size.length();
      out.line(line.start + " " + line.owner + " ".repeat(gap) + line.size + " " + line.end);
    }
    batch.clear();
  }

  private String time(FileTime time) {
    long second = time.to(TimeUnit.SECONDS);
    if (second < FIRST_SECOND || second > LAST_SECOND) {
      return "@" + second;
    }
    LocalDateTime local = LocalDateTime.ofInstant(time.toInstant(), zone);
    return local.toLocalDate() + " " + local.toLocalTime().withSecond(0).withNano(0);
  }
}
