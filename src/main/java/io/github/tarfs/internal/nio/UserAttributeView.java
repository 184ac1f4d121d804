package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.format.ExtendedAttributes;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The {@code user} view: extended attributes, kept in pax records. */
public final class UserAttributeView implements UserDefinedFileAttributeView {
  private final NioPath path;
  private final boolean follow;

  public UserAttributeView(NioPath path, boolean follow) {
    this.path = path;
    this.follow = follow;
  }

  private Metadata metadata() throws IOException {
    return path.core().reader.metadata(path, follow);
  }

  private byte[] value(Metadata metadata, String name) throws IOException {
    byte[] value =
        ExtendedAttributes.read(metadata.extras().records()).get(Objects.requireNonNull(name));
    if (value == null) {
      throw Errors.failure(path, "No extended attribute '" + Errors.shown(name) + "'");
    }
    return value;
  }

  Map<String, Object> readAll(List<String> names) throws IOException {
    Metadata metadata = metadata();
    if (names.contains("*")) {
      return new LinkedHashMap<>(ExtendedAttributes.read(metadata.extras().records()));
    }
    Map<String, Object> values = new LinkedHashMap<>();
    for (String name : names) {
      values.put(name, value(metadata, name));
    }
    return values;
  }

  @Override
  public String name() {
    return "user";
  }

  @Override
  public List<String> list() throws IOException {
    return List.copyOf(readAll(List.of("*")).keySet());
  }

  @Override
  public int size(String name) throws IOException {
    return value(metadata(), name).length;
  }

  @Override
  public int read(String name, ByteBuffer into) throws IOException {
    if (into.isReadOnly()) {
      throw new IllegalArgumentException("Read-only buffer");
    }
    byte[] value = value(metadata(), name);
    if (value.length > into.remaining()) {
      throw Errors.failure(
          path, "Insufficient space in buffer for attribute '" + Errors.shown(name) + "'");
    }
    into.put(value);
    return value.length;
  }

  @Override
  public int write(String name, ByteBuffer from) throws IOException {
    int count = from.remaining();
    AttributeNames.set(path, "user:" + Objects.requireNonNull(name), from, follow);
    return count;
  }

  @Override
  public void delete(String name) throws IOException {
    path.core()
        .editor()
        .change(
            path,
            follow,
            old -> {
              value(old, name);
              return old.withRecords(ExtendedAttributes.with(old.extras().records(), name, null));
            });
  }
}
