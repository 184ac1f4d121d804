package io.github.tarfs.internal.base;

import java.util.AbstractList;
import java.util.List;
import java.util.RandomAccess;
import org.jspecify.annotations.Nullable;

/** Warnings as the API gives them. The last may be a fault, which the command line can ask for. */
public final class Warnings extends AbstractList<String> implements RandomAccess {
  private final List<String> texts;
  private final @Nullable Fault last;

  public Warnings(List<String> texts, @Nullable Fault last) {
    this.texts = List.copyOf(texts);
    this.last = last;
  }

  public static boolean has(Fault.Kind kind, List<String> warnings) {
    return warnings instanceof Warnings ours && ours.last != null && ours.last.kind() == kind;
  }

  @Override
  public String get(int index) {
    return last != null && index == texts.size() ? last.problem() : texts.get(index);
  }

  @Override
  public int size() {
    return texts.size() + (last == null ? 0 : 1);
  }
}
