package io.github.tarfs.internal.location;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What an archive in an object store costs, with every request counted. */
@ParameterizedClass
@EnumSource(names = {"AWS", "GOOGLE", "AZURE"})
class BucketCostTest {
  private static final int MEMBERS = 4000;
  private static final int SIZE = 2000;
  private static final Map<String, byte[]> ARCHIVES = new HashMap<>();

  private final Bucket bucket;
  private long started;
  @TempDir Path temp;

  BucketCostTest(Storage storage) {
    bucket = storage.newBucket();
  }

  /** It compresses about as well as source code. */
  private static String content(int member) {
    return Stored.noise(member, SIZE / 5).repeat(5);
  }

  private Path upload(String name) throws IOException {
    if (!ARCHIVES.containsKey(name)) {
      String[] files = new String[2 * MEMBERS];
      for (int i = 0; i < MEMBERS; i++) {
        files[2 * i] = "f" + i;
        files[2 * i + 1] = content(i);
      }
      ARCHIVES.put(name, Files.readAllBytes(Stored.archive(temp.resolve(name), files)));
    }
    bucket.store("/" + name, ARCHIVES.get(name));
    startCounting();
    return bucket.path("/" + name);
  }

  private void startCounting() {
    bucket.takeSteps();
    bucket.downloaded.set(0);
    bucket.uploaded.set(0);
    started = System.nanoTime();
  }

  /** A reader asks once a second whether the object is the same, so a slow run asks more. */
  private void assertRequests(int most) {
    List<String> requests = bucket.takeSteps();
    long seconds = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - started);
    assertTrue(requests.size() <= most + seconds, requests::toString);
  }

  private TarFileSystem openIndexed(String name) throws IOException {
    Path archive = upload(name);
    TarOptions options = TarOptions.defaults().withIndex(temp.resolve("index"));
    TarFileSystems.open(archive, options).close();
    startCounting();
    return TarFileSystems.open(archive, options);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz"})
  void aScanMovesTheArchiveOnce(String name) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(upload(name))) {
      assertEquals(SIZE, Files.size(tar.getPath("f3999")));
    }
    assertRequests(12);
    // Google's least request is larger than the first three of a scan.
    long allowance = bucket instanceof GoogleBucket ? 3L * GoogleBucket.CHUNK : 0;
    assertTrue(
        bucket.downloaded.get() <= 1.1 * ARCHIVES.get(name).length + allowance,
        bucket.downloaded + " bytes");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz"})
  void withAnIndexOneMemberTakesFourRequests(String name) throws IOException {
    try (TarFileSystem tar = openIndexed(name)) {
      assertEquals(content(2000), Stored.read(tar.getPath("f2000")));
    }
    assertRequests(4);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz"})
  void aHundredNeighboursTakeTwoRequests(String name) throws IOException {
    try (TarFileSystem tar = openIndexed(name)) {
      bucket.takeSteps();
      for (int i = 2000; i < 2100; i++) {
        assertEquals(content(i), Stored.read(tar.getPath("f" + i)));
      }
    }
    assertRequests(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz"})
  void aCommitUploadsTheArchiveOnceAndARollbackNothing(String name) throws IOException {
    Path archive = upload(name);
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      Files.write(tar.getPath("dropped"), new byte[1 << 20]);
      tar.rollback();
      Files.writeString(tar.getPath("new"), "1");
    }
    assertEquals(1, Collections.frequency(bucket.takeSteps(), "PUT"));
    assertEquals(Files.size(archive), bucket.uploaded.get());
    assertEquals(Set.of("/" + name), bucket.objects.keySet());
    assertEquals(MEMBERS + 1, Stored.members(archive).size());
  }
}
