package io.github.tarfs.internal.image;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A JSON value. Keys match in either case, and what is absent or of another type reads as empty.
 */
record Json(String text, List<Json> elements, Map<String, Json> fields) {
  private static final int MOST_NESTING = 64;
  private static final Json EMPTY = new Json("", List.of(), Map.of());

  /** Fails with a message that says only what is wrong with the bytes. */
  static Json parse(byte[] bytes) throws IOException {
    JsonFactory factory =
        JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                StreamReadConstraints.builder().maxNestingDepth(MOST_NESTING).build())
            .build();
    try (JsonParser parser = factory.createParser(bytes)) {
      if (parser.nextToken() == null) {
        throw new IOException("it is empty");
      }
      Json value = read(parser);
      if (parser.nextToken() != null) {
        throw new IOException("something follows the value");
      }
      return value;
    } catch (JsonProcessingException e) {
      throw new IOException(e.getOriginalMessage(), e);
    }
  }

  private static Json read(JsonParser parser) throws IOException {
    if (parser.hasToken(JsonToken.START_ARRAY)) {
      List<Json> elements = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        elements.add(read(parser));
      }
      return elements.isEmpty() ? EMPTY : new Json("", elements, Map.of());
    } else if (parser.hasToken(JsonToken.START_OBJECT)) {
      Map<String, Json> fields = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      while (parser.nextToken() != JsonToken.END_OBJECT) {
        String key = parser.currentName();
        parser.nextToken();
        fields.put(key, read(parser));
      }
      return fields.isEmpty() ? EMPTY : new Json("", List.of(), fields);
    }
    return parser.hasToken(JsonToken.VALUE_NULL)
        ? EMPTY
        : new Json(parser.getText(), List.of(), Map.of());
  }

  Json get(String key) {
    return fields.getOrDefault(key, EMPTY);
  }

  boolean mayBeList() {
    return text.isEmpty() && fields.isEmpty();
  }

  String text(String key) {
    return get(key).text;
  }

  List<Json> elements(String key) {
    return get(key).elements;
  }
}
