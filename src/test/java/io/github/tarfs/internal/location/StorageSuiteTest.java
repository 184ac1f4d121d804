package io.github.tarfs.internal.location;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;

import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the suite and the fault trials in each place. */
class StorageSuiteTest {
  private static final Set<Storage> SLOW =
      Set.of(
          Storage.DISK,
          Storage.POSIX_ZIP,
          Storage.SFTP_3,
          Storage.SFTP_6,
          Storage.OPENSSH,
          Storage.WINDOWS);

  @TempDir Path temp;

  static Stream<Arguments> quickChecks() {
    return checks(false);
  }

  static Stream<Arguments> slowChecks() {
    return checks(true);
  }

  private static Stream<Arguments> checks(boolean slow) {
    return Stream.of(Storage.values())
        .filter(storage -> (storage.isSftp() && storage != Storage.SFTP_3) == slow)
        .flatMap(
            storage ->
                Stream.of(StorageSuite.values())
                    .flatMap(
                        check ->
                            StorageSuite.ARCHIVE_NAMES.stream()
                                .map(name -> Arguments.of(storage, check, name))));
  }

  @ParameterizedTest
  @MethodSource("quickChecks")
  void holds(Storage storage, StorageSuite check, String name) throws Exception {
    try (Storage.Site site = storage.open(temp)) {
      check.check(site.directory(), name);
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("slowChecks")
  void holdsOnOtherServers(Storage storage, StorageSuite check, String name) throws Exception {
    holds(storage, check, name);
  }

  private static Stream<Arguments> trials(boolean slow) {
    return Stream.of(Storage.values())
        .filter(storage -> storage != Storage.SFTP_WITHOUT_EXTENSIONS) // a relay hides them anyway
        .filter(storage -> SLOW.contains(storage) == slow)
        .flatMap(
            storage ->
                Stream.of(FaultTrial.values())
                    .flatMap(
                        trial ->
                            Stream.of(StandIn.Fault.values())
                                .map(fault -> Arguments.of(storage, trial, fault))));
  }

  static Stream<Arguments> quickTrials() {
    return Stream.concat(
        trials(false),
        Stream.of(Arguments.of(Storage.SFTP_3, FaultTrial.REWRITE, StandIn.Fault.LOST_REPLY)));
  }

  static Stream<Arguments> slowTrials() {
    return trials(true);
  }

  @ParameterizedTest
  @MethodSource("quickTrials")
  @Tag("slow")
  void aFaultLeavesTheOldArchiveOrTheNew(Storage storage, FaultTrial trial, StandIn.Fault fault)
      throws IOException {
    try (Storage.Site site = storage.open(temp)) {
      trial.run(site.faulty(), fault);
    }
  }

  @Tag("large")
  @ParameterizedTest
  @MethodSource("slowTrials")
  void soItDoesWhereEachStepIsSlow(Storage storage, FaultTrial trial, StandIn.Fault fault)
      throws IOException {
    aFaultLeavesTheOldArchiveOrTheNew(storage, trial, fault);
  }

  /** Only the default provider gets the code that a real Windows would run. */
  @Test
  @Tag("slow")
  void allHoldsWithWindowsRulesOnTheDefaultFileSystem() throws IOException {
    List<String> options =
        List.of(
            "-XX:TieredStopAtLevel=1",
            "-Djava.io.tmpdir=" + temp,
            "-Djava.nio.file.spi.DefaultFileSystemProvider=" + WindowsDisk.class.getName());
    Tools.Result result =
        Tools.attempt(temp, Map.of(), (Object[]) Tools.java(options, OnWindows.class, temp));
    assertEquals(0, result.exit(), result.err());
  }

  static final class OnWindows {
    private OnWindows() {}

    public static void main(String[] arguments) throws Exception {
      Path temp = Path.of(arguments[0]);
      assertInstanceOf(WindowsDisk.class, temp.getFileSystem().provider());
      for (StorageSuite check : StorageSuite.values()) {
        for (String name : StorageSuite.ARCHIVE_NAMES) {
          check.check(Files.createDirectory(temp.resolve(check + name)), name);
        }
      }
      for (FaultTrial trial : FaultTrial.values()) {
        for (StandIn.Fault fault : StandIn.Fault.values()) {
          trial.run(Files.createDirectory(temp.resolve(trial + "-" + fault)), fault);
        }
      }
    }
  }
}
