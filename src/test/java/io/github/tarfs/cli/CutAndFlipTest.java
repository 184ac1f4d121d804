package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import io.github.tarfs.testing.Trickle;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Logger;
import org.apache.commons.io.function.IOFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * An archive that is cut anywhere, or has a bit flipped in any byte, gives the whole tree, a
 * warning or an error on every route; and an error if the codec's own program gives one.
 */
class CutAndFlipTest extends CommandTestBase {
  private static final Map<String, String> TREE =
      Map.of("a", "the first file", "b", "another, which repeats: the first file", "c", "third");

  /** Begins a frame at each header, so that the tar does not look cut where one is lost. */
  private static final String AT_HEADERS = "split -b 1024 --filter=";

  private enum Outcome {
    WHOLE,
    OTHER_CONTENT,
    OTHER_NAMES,
    WARNING,
    ERROR
  }

  /** {@code judge} is a command that fails if the codec's own program refuses its input. */
  record Codec(String command, String judge, boolean hasChecksum) {
    @Override
    public String toString() {
      return command;
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Damaged(String name, byte[] bytes) {}

  static List<Codec> codecs() {
    List<Codec> codecs = new ArrayList<>();
    for (Codec codec :
        List.of(
            new Codec("gzip -n", "gzip -t || [ $? = 2 ]", true), // 2 is only a warning
            new Codec("bzip2 -1", "bzip2 -t", true),
            new Codec("xz -0", "xz -t", true),
            new Codec("zstd", "zstd -t", true),
            new Codec("zstd --no-check", "zstd -t", false),
            new Codec("pzstd -q", "zstd -t", true),
            new Codec("lz4", "lz4 -t", true),
            new Codec("lz4 -BX --no-frame-crc", "lz4 -t", true),
            new Codec("lz4 -l", "lz4 -t", false),
            new Codec("lzip -0", "lzip -t", true))) {
      codecs.add(codec);
      codecs.add(new Codec(AT_HEADERS + "'" + codec.command + "'", codec.judge, codec.hasChecksum));
    }
    codecs.add(new Codec("xz -0 --block-size=1024", "xz -t", true));
    codecs.add(new Codec("lz4 -q -B1024 -BD --content-size -c in", "lz4 -t", true));
    codecs.add(new Codec("xz -0 -Flzma", "xz -t", false));
    codecs.add(new Codec("compress -f", "compress -d", false));
    codecs.add(new Codec("cat", "true", false));
    return codecs;
  }

  @ParameterizedTest
  @MethodSource("codecs")
  void aSample(Codec codec) throws IOException {
    List<Damaged> all = damaged(codec);
    Collections.shuffle(all, new Random(codec.command.hashCode()));
    check(codec, all.subList(0, 4));
  }

  @ParameterizedTest
  @MethodSource("codecs")
  @Tag("slow")
  void everyOffset(Codec codec) throws IOException {
    check(codec, damaged(codec));
  }

  /** Also makes sure that the sound archive is read whole, or any error would pass. */
  private List<Damaged> damaged(Codec codec) throws IOException {
    Tools.require(codec.command.replace(AT_HEADERS + "'", "").split("[ ']", -1)[0]);
    RawTar tar = new RawTar();
    new TreeMap<>(TREE).forEach(tar::file);
    Files.write(file("in"), tar.end().bytes());
    Tools.run(directory, "sh", "-c", codec.command + " <in >sound");
    byte[] sound = Files.readAllBytes(file("sound"));
    assertEquals(List.of(false), refused(codec, List.of(new Damaged("sound", sound))));
    outcomes("sound").forEach((route, outcome) -> assertEquals(Outcome.WHOLE, outcome, route));

    Random random = new Random(Long.getLong("tarfs.seed", 1));
    List<Damaged> all = new ArrayList<>();
    for (int at = 0; at < sound.length; at++) {
      int bit = random.nextInt(8);
      byte[] flipped = sound.clone();
      flipped[at] ^= (byte) (1 << bit);
      all.add(new Damaged("cut-" + at, Arrays.copyOf(sound, at)));
      all.add(new Damaged("flip-" + at + "." + bit, flipped));
    }
    return all;
  }

  private List<Boolean> refused(Codec codec, List<Damaged> inputs) throws IOException {
    String script = "for f; do (" + codec.judge + ") <$f >/dev/null 2>&1; echo $?; done";
    List<String> command = new ArrayList<>(List.of("sh", "-c", script, "sh"));
    for (Damaged input : inputs) {
      Files.write(file(input.name), input.bytes);
      command.add(input.name);
    }
    return Tools.run(directory, command.toArray()).lines().map(exit -> !exit.equals("0")).toList();
  }

  private void check(Codec codec, List<Damaged> inputs) throws IOException {
    List<Boolean> refused = refused(codec, inputs);
    List<String> wrong = new ArrayList<>();
    for (int i = 0; i < inputs.size(); i++) {
      Damaged input = inputs.get(i);
      Map<String, Outcome> outcomes = outcomes(input.name);
      if (input.bytes.length == 0) {
        outcomes.remove("open"); // An empty file is where a new archive starts from.
      }
      boolean mustFail = refused.get(i);
      boolean exempt = !codec.hasChecksum && input.name.startsWith("flip");
      outcomes
          .values()
          .removeIf(
              outcome ->
                  switch (outcome) {
                    case ERROR -> true;
                    case WHOLE, WARNING -> !mustFail;
                    case OTHER_CONTENT -> !mustFail && exempt;
                    case OTHER_NAMES -> false;
                  });
      if (!outcomes.isEmpty()) {
        wrong.add(input.name + (mustFail ? " is refused, but gives " : " gives ") + outcomes);
      }
    }
    assertEquals(List.of(), wrong);
  }

  private Map<String, Outcome> outcomes(String name) {
    Map<String, Outcome> outcomes = new TreeMap<>();
    outcomes.put("unpack", attempt(CutAndFlipTest::unpack, name));
    outcomes.put("forEachMember", attempt(CutAndFlipTest::forEachMember, name));
    outcomes.put("open", attempt(CutAndFlipTest::open, name));
    outcomes.put("verify", verify(name, outcomes.get("open")));
    return outcomes;
  }

  private Outcome attempt(IOFunction<Path, Outcome> route, String name) {
    try {
      return route.apply(file(name));
    } catch (IOException e) {
      return Outcome.ERROR;
    }
  }

  private static Outcome compare(Map<String, String> tree) {
    if (!tree.keySet().equals(TREE.keySet())) {
      return Outcome.OTHER_NAMES;
    }
    return tree.equals(TREE) ? Outcome.WHOLE : Outcome.OTHER_CONTENT;
  }

  private static Outcome unpack(Path archive) throws IOException {
    try (TarFileSystem out = TarFileSystems.inMemory()) {
      TreeResult result =
          TarFiles.unpack(new ByteArrayInputStream(Files.readAllBytes(archive)), out.getPath("/"));
      return result.warnings().isEmpty() && result.skipped().isEmpty()
          ? compare(Trees.contents(out.getPath("/")))
          : Outcome.WARNING;
    }
  }

  private static Outcome forEachMember(Path archive) throws IOException {
    Map<String, String> tree = new TreeMap<>();
    AtomicBoolean warned = new AtomicBoolean();
    Logger log = Logger.getLogger(TarFiles.class.getName());
    log.setFilter(
        warning -> {
          warned.set(true);
          return false;
        });
    try {
      TarFiles.forEachMember(
          new Trickle(Files.readAllBytes(archive)),
          (member, content) ->
              tree.put(member.name(), new String(content.readAllBytes(), ISO_8859_1)));
    } finally {
      log.setFilter(null);
    }
    return warned.get() ? Outcome.WARNING : compare(tree);
  }

  private static Outcome open(Path archive) throws IOException {
    TarOptions readOnly = TarOptions.defaults().withAccessMode(TarOptions.AccessMode.READ_ONLY);
    try (TarFileSystem tar = TarFileSystems.open(archive, readOnly)) {
      return tar.warnings().isEmpty() ? compare(Trees.contents(tar.getPath("/"))) : Outcome.WARNING;
    }
  }

  /** It shows no content, so its "OK" stands for what opening finds. */
  private Outcome verify(String name, Outcome opened) {
    Run run = run("verify " + name);
    if (run.status() != Status.DONE) {
      return run.status() == Status.NOTED ? Outcome.WARNING : Outcome.ERROR;
    } else if (!(run.out() + run.err()).contains("OK, 3 members")) {
      return Outcome.OTHER_NAMES;
    }
    return opened == Outcome.WHOLE ? Outcome.WHOLE : Outcome.OTHER_CONTENT;
  }
}
