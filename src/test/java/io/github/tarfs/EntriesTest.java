package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Owner;
import java.io.IOException;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

class EntriesTest {
  @Test
  void theDefaultsAreThoseOfANewFile() throws IOException {
    for (EntryType type : EntryType.values()) {
      long before = Instant.now().getEpochSecond();
      TarEntry entry = TarEntry.builder("a", type).build();
      Instant time = entry.lastModifiedTime().toInstant();
      assertTrue(time.getEpochSecond() >= before && !time.isAfter(Instant.now()));
      assertEquals(0, time.getNano());
      assertEquals(Metadata.fresh(type, entry.lastModifiedTime()), Entries.metadata(entry, null));
    }
  }

  @Test
  void anEntryDoesNotChangeWithItsBuilderOrItsMap() {
    Map<String, String> records = new HashMap<>(Map.of("k", "v"));
    TarEntry.Builder builder =
        TarEntry.builder("a", EntryType.FILE).mode(0100600).paxHeaders(records);
    TarEntry entry = builder.build();
    records.clear();
    builder.name("b").mode(0);
    assertEquals("a", entry.name());
    assertEquals(0600, entry.mode());
    assertEquals(Map.of("k", "v"), entry.paxHeaders());
    assertThrows(UnsupportedOperationException.class, () -> entry.paxHeaders().clear());
  }

  @Test
  void metadataSurvivesAnEntryAndItsBuilder() throws IOException {
    Metadata metadata =
        new Metadata(
            EntryType.BLOCK_DEVICE,
            04711,
            new Owner(-1, 7, "ann", "staff"),
            FileTime.from(Instant.ofEpochSecond(5, 6)),
            "",
            new Metadata.Extras(FileTime.fromMillis(1500), 8, -9, Map.of("k", "v"), "acl"));
    TarEntry entry = Entries.of("dev", metadata, 0).toBuilder().build();
    assertEquals(Map.of("k", "v", "atime", "1.5"), entry.paxHeaders());
    assertEquals(metadata, Entries.metadata(entry, metadata));
  }
}
