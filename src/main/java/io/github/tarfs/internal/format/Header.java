package io.github.tarfs.internal.format;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A stored member, decoded whole.
 *
 * @param size the content's length, holes included
 * @param records every pax record that applies
 * @param block the header block itself; not to be changed
 * @param dataEnd where the stored bytes end, before padding
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and copied before a user sees it.
public record Header(
    String name,
    Metadata metadata,
    long size,
    @Nullable SparseMap sparse,
    String format,
    Map<String, String> records,
    byte[] block,
    long headerOffset,
    long dataOffset,
    long dataEnd) {

  public int checksum() {
    return (int) Field.CHECKSUM.number(block);
  }
}
