package io.github.tarfs.internal.location;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.apache.commons.io.function.Uncheck;
import org.jspecify.annotations.Nullable;

/** The names of numbered parts, as 7-Zip and {@code split -d} give them. */
public record PartNames(Path first, String stem, int firstNumber, int digits) {

  /** How many numbers past a gap are tried. Not every provider can list a directory. */
  private static final int LOOKS_PAST_GAP = 8;

  /** The names that start with this path's, or null if it is not that of a first part. */
  public static @Nullable PartNames startingAt(Path path) {
    String name = String.valueOf(path.getFileName());
    if (!isFirst(name)) {
      return null;
    }
    int number = name.lastIndexOf('.') + 1;
    return new PartNames(
        path, name.substring(0, number), name.endsWith("1") ? 1 : 0, name.length() - number);
  }

  public static boolean isFirst(String name) {
    return name.contains(".0") && name.matches("(?s).*\\.0+[01]");
  }

  /** Tells whether the path has a part's number, and the part after it exists. */
  public static boolean isContinued(Path path) {
    String name = String.valueOf(path.getFileName());
    int start = name.lastIndexOf('.') + 1;
    if (start == 0
        || start == name.length()
        || !Character.isDigit(name.charAt(start))
        || !name.substring(start).matches("[0-9]{2,9}")) {
      return false;
    }
    String stem = name.substring(0, start);
    String number = name.substring(start);
    PartNames from = new PartNames(path, stem, Integer.parseInt(number), number.length());
    int nines = number.length() / 2;
    return isThere(path.resolveSibling(from.padded(1)))
        || (number.equals("9".repeat(nines - 1) + "8" + "9".repeat(nines))
            && isThere(path.resolveSibling(stem + "9".repeat(nines) + "0".repeat(nines + 2))));
  }

  /** The name of a part, counting from 0. */
  public String name(int part) {
    if (part < 90 || firstNumber != 0 || digits != 2 || isPresent(90) || isPresent(91)) {
      return padded(part);
    }
    // So that the names sort, GNU split goes on from 89 to 9000, and from 9899 to 990000.
    String nines = "";
    int rest = part;
    for (long room = 90; rest >= room; room *= 10) {
      rest -= (int) room;
      nines += "9";
    }
    return new PartNames(first, stem + nines, 0, nines.length() + 2).padded(rest);
  }

  private boolean isPresent(int part) {
    return isThere(first.resolveSibling(padded(part)));
  }

  private static boolean isThere(Path part) {
    return Uncheck.get(() -> StorageKind.exists(part));
  }

  private String padded(int part) {
    String number = Integer.toString(firstNumber + part);
    return stem + "0".repeat(Math.max(0, digits - number.length())) + number;
  }

  public Path path(int part) {
    return first.resolveSibling(name(part));
  }

  /** How many parts there are before the first gap. */
  public int count() throws IOException {
    int count = 1;
    while (exists(count)) {
      count++;
    }
    return count;
  }

  /** Tells whether some part exists soon after this one. */
  public boolean resumesAfter(int gap) throws IOException {
    for (int part = gap + 1; part <= gap + LOOKS_PAST_GAP; part++) {
      if (exists(part)) {
        return true;
      }
    }
    return false;
  }

  private boolean exists(int part) throws IOException {
    try {
      try {
        return StorageKind.attributes(path(part), BasicFileAttributes.class).isRegularFile();
      } catch (UnsupportedOperationException e) {
        Files.newByteChannel(path(part)).close(); // a provider need only offer channels
        return true;
      }
    } catch (NoSuchFileException e) {
      return false;
    }
  }
}
