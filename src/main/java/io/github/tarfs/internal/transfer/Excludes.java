package io.github.tarfs.internal.transfer;

import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/**
 * Patterns that match as GNU tar's {@code --exclude} does: from any name on, and across slashes.
 */
final class Excludes {
  private final Pattern any;

  /** If {@code dotIsStart}, names have no "./", and a pattern that has one means their start. */
  Excludes(List<String> patterns, boolean dotIsStart) {
    StringJoiner alternatives = new StringJoiner("|", "(?s)(?:^|/)(?:", ")(?:/|\\z)");
    alternatives.add("(?!)");
    for (String pattern : patterns) {
      if (!pattern.isEmpty()) {
        String glob = pattern.replaceFirst("(?<=.)/+$", "");
        alternatives.add(
            dotIsStart && glob.startsWith("./") ? "^" + regex(glob.substring(2)) : regex(glob));
      }
    }
    any = Pattern.compile(alternatives.toString());
  }

  boolean match(String name) {
    return any.matcher(name).find();
  }

  private static String regex(String pattern) {
    StringBuilder regex = new StringBuilder();
    for (int at = 0; at < pattern.length(); ) {
      char c = pattern.charAt(at);
      int end = c == '[' ? endOfSet(pattern, at) : -1;
      if (c == '*' || c == '?') {
        regex.append(c == '?' ? "." : at > 0 && regex.toString().endsWith(".*") ? "" : ".*");
        at++;
      } else if (end >= 0) {
        regex.append(set(pattern.substring(at + 1, end)));
        at = end + 1;
      } else {
        at += c == '\\' && at + 1 < pattern.length() ? 1 : 0;
        int literal = pattern.codePointAt(at);
        regex.append(quoted(literal));
        at += Character.charCount(literal);
      }
    }
    return regex.toString();
  }

  private static String quoted(int c) {
    return "\\x{" + Integer.toHexString(c) + "}";
  }

  private static int endOfSet(String pattern, int start) {
    int at =
        start + (pattern.startsWith("!", start + 1) || pattern.startsWith("^", start + 1) ? 2 : 1);
    for (int first = at; at < pattern.length(); at++) {
      if (pattern.startsWith("[:", at) && pattern.indexOf(":]", at + 2) > 0) {
        at = pattern.indexOf(":]", at + 2) + 1;
      } else if (pattern.charAt(at) == ']' && at > first) {
        return at;
      }
    }
    return -1;
  }

  private static String set(String members) {
    boolean negated = members.startsWith("!") || members.startsWith("^");
    StringBuilder set = new StringBuilder(negated ? "[^" : "[");
    for (int at = negated ? 1 : 0, first = at; at < members.length(); ) {
      int end = members.startsWith("[:", at) ? members.indexOf(":]", at + 2) : -1;
      if (end > at + 2) {
        String name = members.substring(at + 2, end);
        set.append("\\p{")
            .append(
                name.equals("xdigit")
                    ? "XDigit"
                    : Character.toUpperCase(name.charAt(0)) + name.substring(1))
            .append('}');
        at = end + 2;
      } else {
        int c = members.codePointAt(at);
        set.append(c == '-' && at > first && at + 1 < members.length() ? "-" : quoted(c));
        at += Character.charCount(c);
      }
    }
    return set.append(']').toString();
  }
}
