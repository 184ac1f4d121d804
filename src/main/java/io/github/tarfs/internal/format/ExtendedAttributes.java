package io.github.tarfs.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.tarfs.internal.base.NameCharset;
import java.net.URLDecoder;
import java.util.Base64;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Extended attributes of the {@code user} namespace in pax records, named without that prefix as
 * the JDK names them on Linux. star and GNU tar store raw values; bsdtar adds a base-64 copy.
 */
public final class ExtendedAttributes {
  private static final String RAW = "SCHILY.xattr.user.";
  private static final String BASE64 = "LIBARCHIVE.xattr.user.";

  private ExtendedAttributes() {}

  public static Map<String, byte[]> read(Map<String, String> records) {
    Map<String, byte[]> attributes = new LinkedHashMap<>();
    records.forEach(
        (key, value) -> {
          String name = nameIn(key);
          if (name != null && key.startsWith(RAW)) {
            attributes.put(name, Objects.requireNonNull(NameCharset.UTF8.encode(value)));
          } else if (name != null) {
            try {
              attributes.putIfAbsent(name, Base64.getDecoder().decode(value));
            } catch (IllegalArgumentException e) {
              // Not an attribute after all. The record is still among the pax headers.
            }
          }
        });
    return attributes;
  }

  /** The full names of the attributes in other namespaces, such as {@code security.capability}. */
  public static Set<String> namesOutsideUser(Map<String, String> records) {
    Set<String> names = new LinkedHashSet<>();
    for (String key : records.keySet()) {
      String name = key.replaceFirst("^(SCHILY|LIBARCHIVE)\\.xattr\\.|^RHT\\.", "");
      if (!name.equals(key) && !name.startsWith("user.")) {
        names.add(name);
      } else if (key.equals("SCHILY.acl.access") || key.equals("SCHILY.acl.default")) {
        names.add(key.replace("SCHILY.acl.", "system.posix_acl_"));
      }
    }
    return names;
  }

  /** The records with one attribute set, or removed if {@code value} is null. */
  public static Map<String, String> with(
      Map<String, String> records, String name, byte @Nullable [] value) {
    Map<String, String> changed = new LinkedHashMap<>(records);
    changed.keySet().removeIf(key -> name.equals(nameIn(key)));
    if (value != null) {
      String key = RAW + name.replace("%", "%25").replace("=", "%3D");
      changed.put(key, NameCharset.UTF8.decode(value));
    }
    return Collections.unmodifiableMap(changed);
  }

  private static @Nullable String nameIn(String key) {
    if (key.startsWith(RAW)) {
      String name = key.substring(RAW.length());
      String encoded = BASE64 + name;
      return name.contains("%") ? Objects.requireNonNullElse(nameIn(encoded), name) : name;
    }
    try {
      return key.startsWith(BASE64)
          ? URLDecoder.decode(key.substring(BASE64.length()).replace("+", "%2B"), UTF_8)
          : null;
    } catch (IllegalArgumentException e) {
      return null;
    }
  }
}
