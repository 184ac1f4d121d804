package io.github.tarfs.internal.format;

import io.github.tarfs.entry.EntryType;

/** The byte that says what a header describes. */
final class TypeFlags {
  static final byte PAX = 'x';
  static final byte SOLARIS_PAX = 'X';
  static final byte GLOBAL_PAX = 'g';
  static final byte LONG_NAME = 'L';
  static final byte LONG_LINK = 'K';
  static final byte SOLARIS_ACL = 'A';
  static final byte GNU_SPARSE = 'S';
  static final byte GNU_CONTINUED = 'M';

  /** A directory of an incremental backup; its data lists the children. */
  static final byte GNU_DUMP_DIRECTORY = 'D';

  private TypeFlags() {}

  /** Tells whether the header says something of later members, and is not one itself. */
  static boolean isExtension(byte flag) {
    return switch (flag) {
      case PAX, SOLARIS_PAX, GLOBAL_PAX, LONG_NAME, LONG_LINK, SOLARIS_ACL -> true;
      default -> false;
    };
  }

  static EntryType typeOf(byte flag) {
    return switch (flag) {
      case '1' -> EntryType.HARD_LINK;
      case '2' -> EntryType.SYMBOLIC_LINK;
      case '3' -> EntryType.CHARACTER_DEVICE;
      case '4' -> EntryType.BLOCK_DEVICE;
      case '5', GNU_DUMP_DIRECTORY -> EntryType.DIRECTORY;
      case '6' -> EntryType.FIFO;
      case 'V' -> EntryType.LABEL;
      default -> EntryType.FILE;
    };
  }

  static byte flagOf(EntryType type) {
    return switch (type) {
      case FILE -> '0';
      case HARD_LINK -> '1';
      case SYMBOLIC_LINK -> '2';
      case CHARACTER_DEVICE -> '3';
      case BLOCK_DEVICE -> '4';
      case DIRECTORY -> '5';
      case FIFO -> '6';
      case LABEL -> 'V';
    };
  }
}
