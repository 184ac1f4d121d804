package io.github.tarfs.internal.location;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeResult;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.commons.io.function.IORunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Packs and unpacks again and again, each time with a fault one step later. Every name must then
 * hold its old content or its whole new one, and a call that returns must have done it all.
 */
@EnabledOnOs({OS.LINUX, OS.MAC})
class TreeFaultsTest {
  private static final String LARGE = "L".repeat(300_000);

  /** After so many files, other threads read or write the small ones. */
  private static final int CROWD = 256;

  /** What a crash may leave incomplete. */
  private static final Set<String> NEW_AND_SMALL = Set.of("d/small", "was-file/in");

  @TempDir Path temp;

  /** Only the default provider gets the code for a local disk. */
  @ParameterizedTest
  @ValueSource(strings = {"pack", "unpack", "extract"})
  @Tag("slow")
  void everyNameIsOldOrWhole(String call) throws IOException {
    List<String> options =
        List.of(
            "-XX:TieredStopAtLevel=1",
            "-XX:ActiveProcessorCount=2",
            "-Djava.io.tmpdir=" + temp,
            "-Djava.nio.file.spi.DefaultFileSystemProvider=" + UnixDisk.class.getName());
    Tools.Result result =
        Tools.attempt(temp, Map.of(), (Object[]) Tools.java(options, Trials.class, temp, call));
    assertEquals(0, result.exit(), result.err());
  }

  private interface Call {
    TreeResult run() throws IOException;
  }

  private interface Survivors {
    void check(boolean returned, String where) throws IOException;
  }

  static final class Trials {
    private final Path temp;
    private final UnixDisk disk;
    private final Path out;
    private final StandIn.Fault fault;
    private final int crowd;

    private Trials(Path temp, StandIn.Fault fault, int crowd) {
      this.temp = temp;
      this.fault = fault;
      this.crowd = crowd;
      disk = (UnixDisk) temp.getFileSystem().provider();
      out = temp.resolve("out");
    }

    public static void main(String[] arguments) throws IOException {
      Path temp = Path.of(arguments[0]);
      new Trials(temp, StandIn.Fault.ERROR, 0).run(arguments[1]);
      new Trials(temp, StandIn.Fault.CRASH, 0).run(arguments[1]);
      new Trials(temp, StandIn.Fault.ERROR, CROWD).run(arguments[1]);
    }

    private void run(String call) throws IOException {
      Path archive = Files.write(temp.resolve("a.tar"), archive());
      switch (call) {
        case "pack" -> {
          Path tree = temp.resolve("tree");
          TarFiles.unpack(archive, tree);
          pack(tree, "new.tar");
          if (crowd == 0) {
            pack(tree, "old.tar.gz");
          }
        }
        case "unpack" -> extract(() -> TarFiles.unpack(archive, out));
        default ->
            extract(
                () -> {
                  try (TarFileSystem tar = TarFileSystems.open(archive)) {
                    return TarFiles.extract(tar.getPath("/"), out);
                  }
                });
      }
    }

    private byte[] archive() {
      RawTar tar = new RawTar();
      for (int i = 0; i < crowd; i++) {
        tar.file("crowd/" + i, "");
      }
      return tar.directory("d/")
          .file("d/small", "new")
          .file("d/large", LARGE)
          .file("small", "new")
          .file("large", LARGE)
          .hardLink("hard", "large")
          .symlink("link", "small")
          .file("was-link", "new")
          .file("was-directory", "new")
          .directory("was-file/")
          .file("was-file/in", "new")
          .end()
          .bytes();
    }

    private void pack(Path tree, String name) throws IOException {
      Path archive = out.resolve(name);
      Map<String, String> whole = Trees.contents(tree);
      Map<String, String> old = name.startsWith("old") ? Map.of("old", "old") : null;
      failEachStep(
          () -> {
            if (old != null) {
              Stored.archive(archive, "old", "old");
            }
          },
          () -> TarFiles.pack(tree, archive),
          (returned, where) -> {
            Map<String, String> found = null;
            if (Files.exists(archive)) {
              try (TarFileSystem tar = TarFileSystems.open(archive)) {
                assertEquals(List.of(), tar.warnings(), where);
                found = Trees.contents(tar.getPath("/"));
              }
            }
            assertEquals(returned || whole.equals(found) ? whole : old, found, where);
            // A draft that could not be locked is not ours to remove.
            Path draft = out.resolve("." + name + ".tarfs-new");
            if (mayLeaveDraft(where) || (Files.exists(draft) && Files.size(draft) == 0)) {
              TarFiles.pack(tree, archive); // which clears the draft
            }
            Files.deleteIfExists(archive);
            assertEquals(List.of(), Stored.names(out), where);
          });
    }

    private boolean mayLeaveDraft(String where) {
      return fault == StandIn.Fault.CRASH || where.endsWith("delete]");
    }

    private void plant() throws IOException {
      Trees.write(out, "small", "old", "large", "old", "hard", "old", "link", "old");
      Trees.write(out, "was-file", "old", "other", "old");
      Files.createSymbolicLink(out.resolve("was-link"), Path.of("other"));
      Files.createDirectory(out.resolve("was-directory"));
    }

    private void extract(Call call) throws IOException {
      clear();
      plant();
      Map<String, String> old = Trees.contents(out);
      call.run();
      Map<String, String> whole = Trees.contents(out);
      failEachStep(
          this::plant,
          call,
          (returned, where) -> {
            NavigableMap<String, String> found = new TreeMap<>(Trees.contents(disk.real(out)));
            if (mayLeaveDraft(where)) {
              // The file that the directory was replacing is then the only draft.
              if (!found.containsKey("was-file")) {
                found.put("was-file", found.get(found.ceilingKey(".tarfs-")));
              }
              found.keySet().removeIf(name -> name.matches("(.*/)?\\.tarfs-[^/]*"));
            }
            Set<String> names = new TreeSet<>(whole.keySet());
            names.addAll(found.keySet());
            for (String name : names) {
              String now = found.get(name);
              boolean excused =
                  name.equals("was-directory")
                      ? now == null
                      : fault == StandIn.Fault.CRASH && NEW_AND_SMALL.contains(name);
              assertTrue(
                  Objects.equals(now, whole.get(name))
                      || (!returned && (excused || Objects.equals(now, old.get(name)))),
                  name + " is " + now + " after " + where);
            }
          });
    }

    private void clear() throws IOException {
      try (Stream<Path> paths = Files.walk(Files.createDirectories(disk.real(out)))) {
        for (Path path : paths.skip(1).sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }

    /** With a crowd, only the steps after it. */
    private void failEachStep(IORunnable prepare, Call call, Survivors survivors)
        throws IOException {
      int failures = 0;
      int step = 0;
      if (crowd > 0) {
        clear();
        prepare.run();
        disk.takeSteps();
        call.run();
        step = disk.takeSteps().size() - 100;
      }
      for (boolean struck = true; struck; step++) {
        clear();
        prepare.run();
        disk.takeSteps();
        disk.arm(fault, step);
        boolean returned = returns(call);
        struck = disk.disarm();
        List<String> steps = disk.takeSteps();
        String where =
            "%s at step %d, the last of %s"
                .formatted(
                    fault,
                    step,
                    steps.subList(Math.max(0, step - 8), Math.min(steps.size(), step + 1)));
        assertTrue(returned || struck, where);
        survivors.check(returned, where);
        failures += returned ? 0 : 1;
      }
      assertTrue(failures > 10, "the fault hardly struck");
    }

    private static boolean returns(Call call) {
      try {
        call.run();
        return true;
      } catch (IOException e) {
        return false;
      }
    }
  }
}
