package io.github.tarfs;

import java.nio.file.PathMatcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** The glob and regex syntaxes of {@link java.nio.file.FileSystem#getPathMatcher}. */
final class Globs {
  private final String glob;
  private final StringBuilder regex = new StringBuilder();
  private int at;

  private Globs(String glob) {
    this.glob = glob;
  }

  static PathMatcher matcher(String syntaxAndPattern) {
    int colon = syntaxAndPattern.indexOf(':');
    if (colon <= 0) {
      throw new IllegalArgumentException(
          "'" + syntaxAndPattern + "' is not of the form syntax:pattern");
    }
    String syntax = syntaxAndPattern.substring(0, colon);
    String text = syntaxAndPattern.substring(colon + 1);
    Pattern pattern;
    if (syntax.equalsIgnoreCase("glob")) {
      pattern = Pattern.compile(new Globs(text).toRegex(), Pattern.DOTALL);
    } else if (syntax.equalsIgnoreCase("regex")) {
      pattern = Pattern.compile(text);
    } else {
      throw new UnsupportedOperationException("Syntax '" + syntax + "' not recognized");
    }
    return path -> pattern.matcher(path.toString()).matches();
  }

  private String toRegex() {
    boolean inGroup = false;
    while (at < glob.length()) {
      int c = next("");
      switch (c) {
        case '*' -> regex.append(skip('*') ? ".*" : "[^/]*");
        case '?' -> regex.append("[^/]");
        case '\\' -> literal(next("No character to escape"));
        case '[' -> bracket();
        case '{' -> {
          require(!inGroup, "Cannot nest groups");
          regex.append("(?:");
          inGroup = true;
        }
        case ',' -> regex.append(inGroup ? "|" : ",");
        case '}' -> {
          regex.append(inGroup ? ")" : "\\}");
          inGroup = false;
        }
        default -> literal(c);
      }
    }
    require(!inGroup, "Missing '}'");
    return regex.toString();
  }

  private void bracket() {
    regex.append(skip('!') ? "(?!/)[^" : "(?!/)[");
    boolean first = true;
    for (int c = next("Missing ']'"); c != ']'; c = next("Missing ']'")) {
      require(c != '/', "Explicit 'name separator' in class");
      require(c != '-' || first || glob.startsWith("]", at), "Invalid range");
      literal(c);
      if (c != '-' && !glob.startsWith("-]", at) && skip('-')) {
        int last = next("Missing ']'");
        require(last >= c, "Invalid range");
        regex.append('-');
        literal(last);
      }
      first = false;
    }
    require(!first, "Empty class");
    regex.append(']');
  }

  private void literal(int c) {
    regex.append("\\x{").append(Integer.toHexString(c)).append('}');
  }

  private int next(String otherwise) {
    require(at < glob.length(), otherwise);
    int c = glob.codePointAt(at);
    at += Character.charCount(c);
    return c;
  }

  private boolean skip(char expected) {
    boolean found = at < glob.length() && glob.charAt(at) == expected;
    at += found ? 1 : 0;
    return found;
  }

  private void require(boolean condition, String problem) {
    if (!condition) {
      throw new PatternSyntaxException(problem, glob, at - 1);
    }
  }
}
