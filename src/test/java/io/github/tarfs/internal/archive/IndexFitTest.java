package io.github.tarfs.internal.archive;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.FileStamp;
import io.github.tarfs.testing.ChannelOnlyFileSystem;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rows of the table in docs/stored-formats.md. */
class IndexFitTest {
  private static final FileStamp LOCAL = new FileStamp("(dev=1,ino=7)", 10240, 5_123_456_789L, 6);

  private static SavedIndex.Origin origin(String place, FileStamp stamp, boolean confirmed) {
    return new SavedIndex.Origin("none UTF-8", place, stamp, confirmed, 0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "CONFIRMED  | true  | /a | (dev=1,ino=7) | 10240 | 5123456789 | 6",
        "CONFIRMED  | true  | /b | (dev=1,ino=7) | 10240 | 5123456789 | 6",
        "CONFIRMED  | true  | /a | (dev=2,ino=7) | 10240 | 5123456789 | 6",
        "STALE      | true  | /a | (dev=1,ino=8) | 10240 | 5123456789 | 6",
        "STALE      | true  | /a | (dev=1,ino=7) | 20480 | 5123456789 | 6",
        "STALE      | true  | /a | (dev=1,ino=7) | 10240 | 5123456790 | 6",
        "STALE      | true  | /b | (dev=1,ino=7) | 10240 | 5123456789 | 7",
        "TO_COMPARE | true  | /b | (dev=1,ino=8) | 10240 | 5123456789 | 6",
        "TO_COMPARE | true  | '' | ''            | 10240 | 0          | 0",
        "TRUSTED    | false | /b | etag          | 10240 | 5000000000 | 0",
        "TRUSTED    | false | /a | ''            | 10240 | 5123000000 | 0",
        "UNVERIFIED | false | /b | ''            | 10240 | 5124000000 | 0",
        "UNVERIFIED | false | /b | ''            | 10240 | 6000000000 | 0",
        "UNVERIFIED | false | /a | ''            | 10240 | 0          | 0",
        "STALE      | false | /b | ''            | 20480 | 5000000000 | 0"
      })
  void anIndexOfALocalFile(
      IndexFit fit, boolean near, String place, String key, long size, long time, long changed) {
    SavedIndex.Origin found = origin(place, new FileStamp(key, size, time, changed), true);
    assertEquals(fit, IndexFit.of(origin("/a", LOCAL, true), found, size, near));
    assertEquals(IndexFit.STALE, IndexFit.of(origin("/a", LOCAL, false), found, size, near));
  }

  @ParameterizedTest
  @CsvSource({"TRUSTED, one, 5000000000", "STALE, two, 5000000000", "STALE, one, 5001000000"})
  void anIndexOfARemoteFileAtItsOwnPath(IndexFit fit, String key, long time) {
    SavedIndex.Origin saved = origin("/a", new FileStamp("one", 512, 5_000_000_000L, 0), true);
    SavedIndex.Origin found = origin("/a", new FileStamp(key, 512, time, 0), true);
    assertEquals(fit, IndexFit.of(saved, found, 512, false));
  }

  @ParameterizedTest
  @CsvSource({
    "TRUSTED,    one,   5, one,   6",
    "TRUSTED,    one,   0, one,   0",
    "STALE,      one,   5, two,   5",
    "STALE,      one,   5, '',    5",
    "TRUSTED,    '',    5, '',    5",
    "STALE,      '',    5, '',    6",
    "TRUSTED,    W/one, 5, W/one, 5",
    "STALE,      W/one, 5, W/two, 5",
    "UNVERIFIED, W/one, 0, W/one, 0",
    "UNVERIFIED, '',    0, '',    0"
  })
  void anIndexOfTheSameUrl(IndexFit fit, String oldTag, long oldTime, String tag, long time) {
    SavedIndex.Origin saved =
        origin("https://host/a", new FileStamp(oldTag, 512, oldTime, 0), true);
    SavedIndex.Origin found = origin("https://host/a", new FileStamp(tag, 512, time, 0), true);
    assertEquals(fit, IndexFit.of(saved, found, 512, false));
  }

  @Test
  void whatIsUnverifiedIsNeitherTrustedNorSaved(@TempDir Path temp) throws IOException {
    Path file = Trees.archive(temp.resolve("a.tar"), "f", "x");
    Path index = temp.resolve("index");
    ReadOptions options =
        new ReadOptions(
            "a",
            NameCharset.UTF8,
            false,
            false,
            false,
            9,
            9,
            new TempSpace.Directory(temp),
            index,
            null,
            null);
    for (Path path : List.of(file, file, new ChannelOnlyFileSystem().show(file))) {
      byte[] saved = Files.exists(index) ? Files.readAllBytes(index) : null;
      FileLocation location = FileLocation.at(path);
      Archive archive = Loader.load(location.open(), location, options, true);
      if (location.hasCheapReads()) {
        assertDoesNotThrow(archive::requireTrusted);
      } else {
        assertEquals(1, archive.content(0).size());
        assertThrows(StaleIndexException.class, archive::requireTrusted);
        assertArrayEquals(saved, Files.readAllBytes(index));
      }
      archive.users().release();
    }
  }
}
