package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.testing.Corpus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CorpusCommandsTest extends CommandTestBase {
  private static final List<String> COMMANDS =
      List.of("verify", "ls -lR", "ls -al", "ls -R --json");

  private Run run(String command, Path archive) {
    List<String> arguments = new ArrayList<>(List.of(command.split(" ", -1)));
    arguments.add(archive.toAbsolutePath().toString());
    Run run = run(Shell.Terminals.NONE, new byte[0], arguments.toArray(String[]::new));
    assertTrue(
        (run.out() + run.err()).replace("\n", "").codePoints().noneMatch(Keys::isUnsafe),
        archive::toString);
    return run;
  }

  @Test
  void soundArchivesAreVerifiedAndListed() throws IOException {
    for (Path archive : Corpus.archives()) {
      for (String command : COMMANDS) {
        Run run = run(command, archive);
        assertTrue(
            run.status() == Status.DONE || run.status() == Status.NOTED,
            command + " " + archive + ": " + run.err());
      }
    }
  }

  @Test
  void damageIsNeverAnyOtherKindOfFailure() throws IOException {
    try (Stream<Path> files = Files.list(Corpus.directory().resolve("damaged"))) {
      for (Path archive : files.toList()) {
        for (String command : COMMANDS) {
          for (String flags : List.of("", " --salvage")) {
            Run run = run(command + flags, archive);
            assertTrue(
                Set.of(Status.DONE, Status.NOTED, Status.DAMAGED).contains(run.status()),
                command + flags + " " + archive + ": " + run.err());
          }
        }
      }
    }
  }
}
