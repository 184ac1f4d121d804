package io.github.tarfs.cli;

import io.github.tarfs.internal.base.Keys;
import java.io.IOException;
import java.util.HexFormat;
import java.util.Map;

/** Prints an array of objects as they come, one a line. */
final class JsonArray {
  private final Output out;
  private boolean empty = true;

  JsonArray(Output out) {
    this.out = out;
  }

  void add(Map<String, ?> object) throws IOException {
    StringBuilder text = new StringBuilder(empty ? "[\n" : ",\n");
    append(text, object);
    out.text(text.toString());
    empty = false;
  }

  /** Not called after a failure, so that a listing cut short does not parse. */
  void end() throws IOException {
    out.line(empty ? "[]" : "\n]");
  }

  private static void append(StringBuilder text, Object value) {
    if (value instanceof Map<?, ?> object) {
      String separator = "";
      text.append('{');
      for (Map.Entry<?, ?> field : object.entrySet()) {
        append(text.append(separator), field.getKey());
        append(text.append(':'), field.getValue());
        separator = ",";
      }
      text.append('}');
    } else if (value instanceof String string) {
      quote(text, string);
    } else {
      text.append(value);
    }
  }

  private static void quote(StringBuilder text, String string) {
    text.append('"');
    for (int i = 0; i < string.length(); ) {
      int c = string.codePointAt(i);
      i += Character.charCount(c);
      if (Keys.isUnsafe(c)) {
        text.append("\\u").append(HexFormat.of().toHexDigits((char) c));
      } else {
        text.append(c == '"' || c == '\\' ? "\\" : "").appendCodePoint(c);
      }
    }
    text.append('"');
  }
}
