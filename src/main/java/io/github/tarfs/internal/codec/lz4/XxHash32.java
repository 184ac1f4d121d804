package io.github.tarfs.internal.codec.lz4;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** The checksum of lz4 frames, with the seed 0. */
final class XxHash32 {
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
  private static final int PRIME_1 = 0x9e3779b1;
  private static final int PRIME_2 = 0x85ebca77;
  private static final int PRIME_3 = 0xc2b2ae3d;
  private static final int PRIME_4 = 0x27d4eb2f;
  private static final int PRIME_5 = 0x165667b1;
  private static final int STRIPE = 16;

  private final int[] lanes = {(int) ((long) PRIME_1 + PRIME_2), PRIME_2, 0, -PRIME_1};
  private final byte[] rest = new byte[STRIPE];
  private long size;

  void update(byte[] bytes, int offset, int length) {
    int held = (int) (size % STRIPE);
    int filling = Math.min(length, -held & (STRIPE - 1));
    size += length;
    System.arraycopy(bytes, offset, rest, held, filling);
    if (held + filling == STRIPE) {
      mix(rest, 0, STRIPE);
    }
    int tail = (length - filling) % STRIPE;
    mix(bytes, offset + filling, offset + length - tail);
    System.arraycopy(bytes, offset + length - tail, rest, 0, tail);
  }

  private void mix(byte[] bytes, int from, int to) {
    int a = lanes[0];
    int b = lanes[1];
    int c = lanes[2];
    int d = lanes[3];
    for (int at = from; at < to; at += STRIPE) {
      a = round(a, (int) INT.get(bytes, at));
      b = round(b, (int) INT.get(bytes, at + 4));
      c = round(c, (int) INT.get(bytes, at + 8));
      d = round(d, (int) INT.get(bytes, at + 12));
    }
    lanes[0] = a;
    lanes[1] = b;
    lanes[2] = c;
    lanes[3] = d;
  }

  private static int round(int lane, int word) {
    return Integer.rotateLeft(lane + word * PRIME_2, 13) * PRIME_1;
  }

  int value() {
    int hash =
        size < STRIPE
            ? PRIME_5
            : Integer.rotateLeft(lanes[0], 1)
                + Integer.rotateLeft(lanes[1], 7)
                + Integer.rotateLeft(lanes[2], 12)
                + Integer.rotateLeft(lanes[3], 18);
    hash += (int) size;
    int held = (int) (size % STRIPE);
    int at = 0;
    for (; at + 4 <= held; at += 4) {
      hash = Integer.rotateLeft(hash + (int) INT.get(rest, at) * PRIME_3, 17) * PRIME_4;
    }
    for (; at < held; at++) {
      hash = Integer.rotateLeft(hash + (rest[at] & 0xff) * PRIME_5, 11) * PRIME_1;
    }
    hash = (hash ^ hash >>> 15) * PRIME_2;
    hash = (hash ^ hash >>> 13) * PRIME_3;
    return hash ^ hash >>> 16;
  }
}
