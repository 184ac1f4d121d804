package io.github.tarfs.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;

/** Finds the entries that PATH arguments name, and walks trees in name order. */
final class Selection {
  private Selection() {}

  /** An entry, with its attributes. */
  interface Visitor {
    /** Returns whether to enter it, if it is a directory. */
    boolean visit(Path entry, BasicFileAttributes attributes) throws IOException;
  }

  /** A name without the slashes and dots that archives and their listings put before it. */
  static String relative(String name) {
    int start = 0;
    while (name.startsWith("/", start) || name.startsWith("./", start)) {
      start++;
    }
    return name.substring(start).equals(".") ? "" : name.substring(start);
  }

  /** The entries that the arguments name or match; with no arguments, {@code base} itself. */
  static List<Path> of(Path base, List<String> arguments) throws IOException {
    List<Path> found = new ArrayList<>();
    if (arguments.isEmpty()) {
      return require(base.getFileSystem().getPath(""), base.toString());
    }
    for (String argument : arguments) {
      found.addAll(require(base, nonEmpty(argument)));
    }
    return found;
  }

  /** An unset shell variable must not stand for the whole archive. */
  static String nonEmpty(String argument) {
    if (argument.isEmpty()) {
      throw new IllegalArgumentException("a path is empty");
    }
    return argument;
  }

  private static List<Path> require(Path base, String argument) throws IOException {
    List<Path> found = find(base, argument);
    if (found.isEmpty()) {
      Path missing = base.resolve(relative(argument));
      if (!isPattern(argument)) {
        attributes(missing); // fails with the exact cause
      }
      throw new NoSuchFileException(missing.toString(), null, "nothing matches");
    }
    return found;
  }

  /** The entry of exactly this name if there is one, and otherwise those that match it. */
  static List<Path> find(Path base, String argument) throws IOException {
    String name = relative(argument);
    Path literal = base.resolve(name);
    if (Files.exists(literal, NOFOLLOW_LINKS)) {
      return List.of(literal);
    } else if (!isPattern(name)) {
      return List.of();
    }
    Path pattern = base.getFileSystem().getPath(name);
    Path start = base;
    int fixed = 0;
    for (; !isPattern(pattern.getName(fixed).toString()); fixed++) {
      start = start.resolve(pattern.getName(fixed));
    }
    Path rest = pattern.subpath(fixed, pattern.getNameCount());
    Predicate<String> matches = glob(base.getFileSystem(), rest.toString());
    int depth = name.contains("**") ? Integer.MAX_VALUE : rest.getNameCount();
    List<Path> found = new ArrayList<>();
    Path from = start;
    if (Files.isDirectory(from)) {
      walk(
          from,
          (entry, attributes) -> {
            Path below = below(from, entry);
            if (matches.test(below.toString())) {
              found.add(entry);
            }
            return below.getNameCount() < depth;
          });
    }
    return found;
  }

  private static boolean isPattern(String name) {
    return name.contains("*") || name.contains("?") || name.contains("[") || name.contains("{");
  }

  /** The part of {@code entry} that was resolved against {@code base}. */
  static Path below(Path base, Path entry) {
    if (base.toString().isEmpty() || entry.equals(base)) {
      return entry.equals(base) ? base.getFileSystem().getPath("") : entry;
    }
    return entry.subpath(base.getNameCount(), entry.getNameCount());
  }

  /** A glob in which, as in a shell, two stars between slashes also match no directory at all. */
  private static Predicate<String> glob(FileSystem archive, String pattern) {
    archive.getPathMatcher("glob:" + pattern); // so that an error quotes the pattern as typed
    // A slash inside braces is left alone, since groups cannot nest.
    String widened = ("/" + pattern).replaceAll("/\\*\\*/(?![^{]*})", "{/,/**/}");
    PathMatcher matcher = archive.getPathMatcher("glob:" + widened);
    return name -> matcher.matches(archive.getPath("/" + name));
  }

  /** Matches a relative name against globs. One without a slash goes by the last name alone. */
  static Predicate<String> anyOf(FileSystem archive, List<String> patterns) {
    Predicate<String> any = name -> false;
    for (String given : patterns) {
      String pattern = given.replaceFirst("(?<=.)/+$", "");
      Predicate<String> glob = glob(archive, relative(pattern));
      any =
          any.or(
              pattern.contains("/")
                  ? glob
                  : name -> glob.test(name.substring(name.lastIndexOf('/') + 1)));
    }
    return any;
  }

  /** The same where no archive is open. Paths and matchers outlast their file system. */
  static Predicate<String> anyOf(List<String> patterns) {
    try (FileSystem names = TarFileSystems.inMemory()) {
      return anyOf(names, patterns);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static BasicFileAttributes attributes(Path entry) throws IOException {
    return Files.readAttributes(entry, BasicFileAttributes.class, NOFOLLOW_LINKS);
  }

  /** Visits what is below a directory, parents first. It does not recurse: trees can be deep. */
  static void walk(Path directory, Visitor visitor) throws IOException {
    Deque<Path> waiting = new ArrayDeque<>();
    pushChildren(directory, waiting);
    while (!waiting.isEmpty()) {
      Path entry = waiting.pop();
      BasicFileAttributes attributes = attributes(entry);
      if (visitor.visit(entry, attributes) && attributes.isDirectory()) {
        pushChildren(entry, waiting);
      }
    }
  }

  private static void pushChildren(Path directory, Deque<Path> waiting) throws IOException {
    List<Path> children = new ArrayList<>();
    try (DirectoryStream<Path> stream = Files.newDirectoryStream(directory)) {
      stream.forEach(children::add);
    }
    children.sort(Collections.reverseOrder());
    children.forEach(waiting::push);
  }
}
