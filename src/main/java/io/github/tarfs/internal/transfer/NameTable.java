package io.github.tarfs.internal.transfer;

import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A map from the names of a target to a few shared values. It keeps a hash of 64 bits in place of
 * each name, with a seed that no archive can know.
 */
final class NameTable<V> {
  private final long seed = ThreadLocalRandom.current().nextLong();
  private long[] hashes = new long[64];
  private @Nullable Object[] values = new Object[64];
  private int used;

  private long hash(int directory, String name) {
    long hash = mix(seed + directory);
    for (int i = 0; i < name.length(); i++) {
      hash = mix(hash ^ name.charAt(i));
    }
    return hash == 0 ? 1 : hash;
  }

  private static long mix(long value) {
    long product = value * 0x9e3779b97f4a7c15L;
    return product ^ product >>> 29;
  }

  private int slot(long hash) {
    int slot = (int) (hash >>> 32) & (hashes.length - 1);
    while (hashes[slot] != 0 && hashes[slot] != hash) {
      slot = (slot + 1) & (hashes.length - 1);
    }
    return slot;
  }

  @SuppressWarnings("unchecked") // Only put stores anything.
  @Nullable V get(int directory, String name) {
    return (V) values[slot(hash(directory, name))];
  }

  void put(int directory, String name, @Nullable V value) {
    if (used > hashes.length / 4 * 3) {
      long[] oldHashes = hashes;
      @Nullable Object[] oldValues = values;
      hashes = new long[2 * oldHashes.length];
      values = new Object[hashes.length];
      used = 0;
      for (int i = 0; i < oldHashes.length; i++) {
        if (oldValues[i] != null) {
          store(oldHashes[i], oldValues[i]);
        }
      }
    }
    store(hash(directory, name), value);
  }

  private void store(long hash, @Nullable Object value) {
    int slot = slot(hash);
    if (value == null && hashes[slot] == 0) {
      return;
    }
    used += hashes[slot] == 0 ? 1 : 0;
    hashes[slot] = hash;
    values[slot] = value;
  }
}
