package io.github.tarfs.testing;

import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;

/** A stream that gives a few bytes at a time, as a slow pipe does. */
public final class Trickle extends FilterInputStream {
  private final Random random = new Random(1);

  public Trickle(Path file) throws IOException {
    this(Files.readAllBytes(file));
  }

  public Trickle(byte[] bytes) {
    super(new ByteArrayInputStream(bytes));
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    return in.read(into, offset, Math.min(length, 1 + random.nextInt(7)));
  }

  @Override
  public int available() {
    return 0;
  }

  @Override
  public void close() {
    throw new AssertionError("the caller's stream must stay open");
  }
}
