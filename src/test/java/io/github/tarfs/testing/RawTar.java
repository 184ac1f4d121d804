package io.github.tarfs.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * Builds archives block by block, with none of tarfs's own code, to hold what no tool would write.
 * Each character of a string stands for one byte.
 */
public final class RawTar {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();

  public static void put(byte[] block, int at, String text) {
    System.arraycopy(text.getBytes(ISO_8859_1), 0, block, at, text.length());
  }

  /** Fills in the checksum of the header at {@code at}. */
  public static void seal(byte[] bytes, int at, boolean signed) {
    Arrays.fill(bytes, at + 148, at + 156, (byte) ' ');
    int sum = 0;
    for (int i = at; i < at + 512; i++) {
      sum += signed ? bytes[i] : bytes[i] & 0xff;
    }
    put(bytes, at + 148, String.format("%06o\0", sum & 0777777));
  }

  /** Adds a member whose header {@code change} may alter before the checksum is made. */
  public RawTar member(char type, String name, String data, Consumer<byte[]> change) {
    byte[] block = new byte[512];
    put(block, 0, name);
    put(block, 100, "0000644\0" + "0000001\0" + "0000002\0");
    put(block, 124, String.format("%011o\0%011o\0", data.length(), 1_000_000_000));
    put(block, 156, String.valueOf(type));
    put(block, 257, "ustar\0" + "00");
    change.accept(block);
    seal(block, 0, false);
    out.writeBytes(block);
    return raw(data);
  }

  public RawTar member(char type, String name, String data) {
    return member(type, name, data, block -> {});
  }

  public RawTar file(String name, String data) {
    return member('0', name, data);
  }

  public RawTar directory(String name) {
    return member('5', name, "");
  }

  public RawTar hardLink(String name, String target) {
    return member('1', name, "", block -> put(block, 157, target));
  }

  public RawTar symlink(String name, String target) {
    return member('2', name, "", block -> put(block, 157, target));
  }

  /** Adds a pax header, 'x' or 'g', of records like "key=value". */
  public RawTar pax(char type, String... records) {
    StringBuilder text = new StringBuilder();
    for (String record : records) {
      int length = record.length() + 3;
      while ((length + " " + record + "\n").length() != length) {
        length++;
      }
      text.append(length).append(' ').append(record).append('\n');
    }
    return member(type, "pax", text.toString());
  }

  /** Adds bytes, padded to whole blocks. */
  public RawTar raw(String data) {
    out.writeBytes(Arrays.copyOf(data.getBytes(ISO_8859_1), (data.length() + 511) / 512 * 512));
    return this;
  }

  public RawTar end() {
    return raw("\0".repeat(1024));
  }

  public byte[] bytes() {
    return out.toByteArray();
  }

  /** Ends the archive and opens it. */
  public TarFileSystem open() throws IOException {
    return open(TarOptions.defaults());
  }

  public TarFileSystem open(TarOptions options) throws IOException {
    return TarFileSystems.open(end().bytes(), options);
  }
}
