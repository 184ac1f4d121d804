package example;

import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.Set;
import java.util.zip.CRC32;

/** What was read, and by which processes. A file that is missed or read twice changes it. */
record Summary(long files, long checksum, Set<Long> processes) implements Serializable {
  static final Summary NONE = new Summary(0, 0, Set.of());

  static Summary of(String name, byte[] content) {
    CRC32 crc = new CRC32();
    crc.update(name.getBytes(StandardCharsets.UTF_8));
    crc.update(content);
    return new Summary(1, crc.getValue(), Set.of(ProcessHandle.current().pid()));
  }

  Summary plus(Summary other) {
    Set<Long> both = new HashSet<>(processes);
    both.addAll(other.processes);
    return new Summary(files + other.files, checksum + other.checksum, both);
  }
}
