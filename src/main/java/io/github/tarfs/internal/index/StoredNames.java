package io.github.tarfs.internal.index;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.format.MemberReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The names of an archive's members in stored order, kept until they can be put in a tree. */
public final class StoredNames {
  private final List<CleanName> names = new ArrayList<>();
  private final Map<Integer, String> hardLinks = new HashMap<>();

  public void add(MemberReader reader) throws TarFormatException {
    String linkName = TreeBuilder.linkNameOf(reader);
    if (linkName != null) {
      hardLinks.put(names.size(), linkName);
    }
    names.add(TreeBuilder.nameOf(reader));
  }

  public List<CleanName> all() {
    return names;
  }

  /** The target of each hard link, by member. */
  public Map<Integer, String> hardLinks() {
    return hardLinks;
  }
}
