package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import java.io.File;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.openjdk.jmh.util.Statistics;

/** Runs the cases and prints a table of our results over the peers'. */
public final class Report {
  private static final int WARM_UPS = Integer.getInteger("bench.warmUps", 5);
  private static final int RUNS = Integer.getInteger("bench.runs", 7);
  private static final double NO_GOAL = Double.NaN;
  private static final String CLASS_PATH = System.getProperty("java.class.path");

  private static final String BASELINE = System.getProperty("bench.baseline", "");

  /** On a virtual machine, the first touch of a page can cost more than the work being timed. */
  private static final String[] STEADY_HEAP = {"-Xms1500m", "-Xmx1500m", "-XX:+AlwaysPreTouch"};

  private final Pattern wanted;
  private final Map<String, Double> measured = new HashMap<>();

  /** One measurement, made when first needed. */
  private record Figure(String unit, Callable<Double> value) {
    Figure per(int count, String newUnit) {
      return new Figure(newUnit, () -> value.call() / count);
    }
  }

  private Report(String pattern) {
    this.wanted = Pattern.compile(pattern);
  }

  public static void main(String[] arguments) throws Exception {
    System.out.printf(
        "JDK %s, %d cores; median of %d runs after %d to warm up%n%n",
        Runtime.version(), Runtime.getRuntime().availableProcessors(), RUNS, WARM_UPS);
    System.out.println("| Case | tarfs | Peer | Ratio | Goal | |\n|---|---|---|---|---|---|");
    Report report = new Report(arguments.length == 0 ? "" : arguments[0]);
    report.everyday();
    report.firstRuns();
    report.peers();
    report.remoteAndMerged();
    report.entries();
    report.growth();
    report.crowd("readers", Crowd::read);
    report.crowd("listers", Crowd::list);
    Data.scratch("");
  }

  private void everyday() throws Exception {
    for (String suffix : List.of(".tar", ".tar.gz")) {
      boolean plain = suffix.equals(".tar");
      String of = suffix + " / zipfs";
      pair(
          "Everyday: one file of SMALL" + of,
          () -> Everyday.readOneOfSmall(suffix),
          plain ? 1.1 : 1.25);
      pair(
          "Everyday: shuffled reads of SRC" + of,
          () -> Everyday.readShuffled(suffix),
          plain ? 0.6 : 1);
      pair(
          "Everyday: walk and copy out of SRC" + of,
          () -> Everyday.copyOut(suffix),
          plain ? 0.9 : 0.8);
      pair(
          "Everyday: walk and copy into a new " + of,
          () -> Everyday.copyIn(suffix),
          plain ? 0.7 : 0.6);
    }
    pair("Everyday: one file of SRC.tar / zipfs", Everyday::readOneOfSources, 1.4);
    pair("Everyday: one file of SRC.tar.gz / GZIPInputStream", Everyday::readOneOfGzip, 1.2);
  }

  private void firstRuns() throws Exception {
    for (String suffix : List.of(".tar", ".tar.gz", ".tar.zst", ".tar.xz")) {
      IntFunction<Figure> unpack = race(() -> FirstRun.unpack(suffix));
      row(
          "First run: unpack " + suffix + " / Commons loop",
          unpack.apply(0),
          unpack.apply(2),
          0.67);
      row(
          "First run: open and extract " + suffix + " / Commons loop",
          unpack.apply(1),
          unpack.apply(2),
          1);
      row(
          "First run: bin/tarfs extract " + suffix + " / GNU tar",
          unpack.apply(3),
          unpack.apply(4),
          suffix.endsWith(".gz") ? 1 : 1.5);
    }
    pair("First run: pack .tar.zst / Commons loop", FirstRun::pack, 0.67);
    pair("First run: bin/tarfs add .tar.gz / tar with pigz", () -> FirstRun.add(".tar.gz"), 1);
    pair("First run: bin/tarfs add .tar / GNU tar", () -> FirstRun.add(".tar"), 1.5);
    pair("First run: bin/tarfs add .tar.zst / GNU tar", () -> FirstRun.add(".tar.zst"), 1.5);
    pair("First run: bin/tarfs ls -R .tar.lz4 / bsdtar", FirstRun::list, 2);
    pair("First run: open MANY / zipfs", FirstRun::open, 0.4);
  }

  private void pair(String name, Callable<double[]> race, double goal) throws Exception {
    IntFunction<Figure> times = race(race);
    row(name, times.apply(0), times.apply(1), goal);
  }

  /** The times of a race's contenders, which is run when the first is needed. */
  private static IntFunction<Figure> race(Callable<double[]> race) {
    return race("ms", race);
  }

  private static IntFunction<Figure> race(String unit, Callable<double[]> race) {
    FutureTask<double[]> once = new FutureTask<>(race);
    return who ->
        new Figure(
            unit,
            () -> {
              once.run();
              return once.get()[who];
            });
  }

  private void peers() throws Exception {
    Figure open = ours("OpenMany.tarfs");
    row("Open MANY / zipfs", open, time("OpenMany.zipfs"), 0.25);
    row("Open MANY / TarFile", open, time("OpenMany.tarFile"), 0.1);
    row(
        "Open MANY with a saved index / zipfs",
        ours("OpenMany.tarfsIndexed"),
        time("OpenMany.zipfs"),
        0.02);
    Figure heap = heap("tarfs", Many.COUNT).per(Many.COUNT, "B");
    row("Heap per entry / 80 bytes", heap, new Figure("B", () -> 80.0), 1);
    row("Heap per entry / zipfs", heap, heap("zipfs", Many.COUNT).per(Many.COUNT, "B"), NO_GOAL);
    row(
        "Heap per entry / TarFile",
        heap,
        heap("tarFile", Many.COUNT).per(Many.COUNT, "B"),
        NO_GOAL);
    Figure read = ours("ReadMany.byName system=tarfs");
    row("Read by name / zipfs", read, time("ReadMany.byName system=zipfs"), 0.67);
    row("Read by name / TarFile with a map", read, time("ReadMany.byNameTarFile"), 1);
    row(
        "Files.find / zipfs",
        ours("ReadMany.find system=tarfs"),
        time("ReadMany.find system=zipfs"),
        0.5);
    row("SRC in by Files.copy / zipfs", ours("Pack.walkTarfs"), time("Pack.walkZipfs"), 0.67);
    pair("SRC in by copyTree / GNU tar", FirstRun::warmCopyTree, 0.8);
    pair("SRC out by extract / GNU tar", FirstRun::warmExtract, 0.8);
    Figure add = ours("AddOne.add system=tarfs");
    row("Add one file to MANY / zipfs", add, time("AddOne.add system=zipfs"), 0.2);
    row("Add one file to MANY / tar -r", add, time("AddOne.add system=tar"), 1);
    row("List .tar.gz / Commons Compress", ours("Gzip.listTarfs"), time("Gzip.listCommons"), 1);
    row(
        "One member of .tar.gz / streaming to it",
        ours("Gzip.randomTarfs").per(Gzip.RANDOM_READS, "ms"),
        time("Gzip.randomStreamed").per(Gzip.STREAMED_READS, "ms"),
        0.01);
    row("SRC into .tar.gz / tar -z", ours("Pack.gzipTarfs"), time("Pack.gzipGnuTar"), 0.6);
    row(
        "Size of that .tar.gz / tar -z",
        new Figure("MB", Report::gzipMegabytes),
        new Figure("MB", () -> Files.size(Data.sourceArchive("src.tar.gz")) / 1e6),
        1.03);
    for (int buffer : new int[] {8192, 65536}) {
      row(
          "Large member in reads of " + buffer + " / its file",
          ours("LargeMember.member buffer=" + buffer),
          time("LargeMember.file buffer=" + buffer),
          1.1);
    }
    row(
        "Lucene queries in a tar / unpacked",
        time("LuceneQueries.search system=tarfs"),
        time("LuceneQueries.search system=directory"),
        1.1);
    row("Open an image of SRC / umoci unpack", time("Merge.image"), time("Merge.umoci"), 0.25);
    row("Merge 1,000 shards / open MANY", time("Merge.shards"), open, 1.5);
    row(
        "Heap of those shards / MANY",
        new Figure("B", Merge::heap).per(Many.COUNT, "B"),
        heap,
        1.5);

    row("Cold tarfs ls / tar -t", time("ColdStart.tarfs"), time("ColdStart.gnuTar"), NO_GOAL);
  }

  private void remoteAndMerged() throws Exception {
    for (int size : new int[] {8, 64}) {
      pair(
          "Remote: rewrite " + size + " MiB over SFTP / SSHD's streams",
          () -> SftpRewrite.race(size),
          1.5);
    }
    for (String suffix : List.of(".tar", ".tar.gz")) {
      fetched("extract", suffix, archive -> Fetched.byExtract(archive, false));
      fetched("bin/tarfs extract", suffix, archive -> Fetched.byExtract(archive, true));
      fetched("parallel readers", suffix, Fetched::byParallelReaders);
    }
    mergedExtract(48, ".tar.zst");
    mergedExtract(300, ".tar.gz");
  }

  private interface Fetch {
    double megabytes(Path archive) throws Exception;
  }

  private void fetched(String by, String suffix, Fetch fetch) throws Exception {
    row(
        "Remote: fetched of a " + suffix + " by " + by + " / its size",
        new Figure("MB", () -> fetch.megabytes(Fetched.archive(suffix))),
        new Figure("MB", () -> Files.size(Fetched.archive(suffix)) / 1e6),
        1.1);
  }

  private void mergedExtract(int archives, String suffix) throws Exception {
    IntFunction<Figure> bytes = race("MB", () -> MergedExtract.count(archives, suffix));
    String name = "Read to extract SRC from " + archives + " merged " + suffix + " / their size";
    row(name, bytes.apply(0), bytes.apply(1), 2.2);
  }

  private void entries() throws Exception {
    for (String data : List.of("SRC.tar", "SRC.tar.gz", "MANY.tar", "MANY.tar.gz")) {
      String writer = "TarWriter " + data + " / Commons stream";
      String reader = "TarReader " + data + " / Commons stream";
      String chosen = " data=" + data;
      row(writer, time("Entries.write" + chosen), time("Entries.commonsWrite" + chosen), 0.67);
      row(reader, time("Entries.read" + chosen), time("Entries.commonsRead" + chosen), 0.67);
      pair("First run: " + writer, () -> FirstRun.writeEntries(data), 0.8);
      pair("First run: " + reader, () -> FirstRun.readEntries(data), 0.8);
    }
  }

  private void growth() throws Exception {
    row(
        "Two reader threads / one",
        ours("ReadMany.twoThreads system=tarfs"),
        ours("ReadMany.oneThread system=tarfs"),
        1 / 1.7);
    row("Tenfold: open / MANY", ours("OpenMany.tarfsTenfold"), ours("OpenMany.tarfs"), 12);
    row(
        "Tenfold: heap / MANY",
        heap("tarfs", 10 * Many.COUNT).per(1_000_000, "MB"),
        heap("tarfs", Many.COUNT).per(1_000_000, "MB"),
        12);
    row(
        "Tenfold: read by name / MANY",
        ours("ReadMany.byNameTenfold"),
        ours("ReadMany.byName system=tarfs"),
        2);
    growth("Growth: write 1,000,000 files / 100,000", "write", 100_000);
    growth("Growth: one directory of 1,000,000 / 100,000", "oneDirectory", 100_000);
    growth("Growth: delete 100,000 of MANY / a tenth of both", "delete", 100_000);
    row(
        "Growth: one commit on MANY / on 1,000 members",
        ours("Growth.commit count=1000000").per(Growth.COMMITS, "ms"),
        ours("Growth.commit count=1000").per(Growth.COMMITS, "ms"),
        NO_GOAL);
  }

  private void crowd(String others, Crowd.Load load) throws Exception {
    IntFunction<Figure> times = race("us", () -> Crowd.race(load));
    row("Crowd: a writer beside 16 " + others + " / the disk", times.apply(0), times.apply(1), 2);
    row("Crowd: those " + others + " / the disk", times.apply(2), times.apply(3), NO_GOAL);
  }

  private void growth(String name, String benchmark, int smaller) throws Exception {
    String prefix = "Growth." + benchmark + " count=";
    row(name, ours(prefix + 10 * smaller), ours(prefix + smaller), NO_GOAL);
  }

  private void row(String name, Figure ours, Figure peer, double goal) throws Exception {
    if (wanted.matcher(name).find()) {
      double a = ours.value.call();
      double b = peer.value.call();
      String verdict =
          Double.isNaN(goal) ? "|" : rounded(goal) + " | " + (a / b <= goal ? "met" : "missed");
      System.out.printf(
          "| %s | %s %s | %s %s | %s | %s |%n",
          name, rounded(a), ours.unit, rounded(b), peer.unit, rounded(a / b), verdict);
    }
  }

  private static String rounded(double value) {
    return new BigDecimal(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }

  private Figure once(String key, String unit, Callable<Double> measurement) {
    return new Figure(
        unit,
        () -> {
          if (!measured.containsKey(key)) {
            measured.put(key, measurement.call());
          }
          return measured.get(key);
        });
  }

  /** The time of "Class.method", or of "Class.method parameter=value". */
  private Figure time(String benchmark) {
    return once(benchmark, "ms", () -> run(benchmark, CLASS_PATH).getPercentile(50));
  }

  /** The same for a benchmark that every release can run, as the baseline then does right after. */
  private Figure ours(String benchmark) {
    return once(
        benchmark,
        "ms",
        () -> {
          Statistics now = run(benchmark, CLASS_PATH);
          if (!BASELINE.isEmpty()) {
            Statistics then = run(benchmark, withBaseline());
            System.out.printf(
                "| %s / baseline | %s ms | %s ms | %s | | |%n",
                benchmark,
                withRange(now),
                withRange(then),
                rounded(now.getPercentile(50) / then.getPercentile(50)));
          }
          return now.getPercentile(50);
        });
  }

  private static String withBaseline() throws URISyntaxException {
    Path current =
        Path.of(TarFiles.class.getProtectionDomain().getCodeSource().getLocation().toURI())
            .getFileName();
    return Pattern.compile(File.pathSeparator)
        .splitAsStream(CLASS_PATH)
        .map(entry -> Path.of(entry).endsWith(current) ? BASELINE : entry)
        .collect(Collectors.joining(File.pathSeparator));
  }

  private static String withRange(Statistics times) {
    return "%s (%s to %s)"
        .formatted(
            rounded(times.getPercentile(50)), rounded(times.getMin()), rounded(times.getMax()));
  }

  private static Statistics run(String benchmark, String classPath) throws RunnerException {
    String[] parts = benchmark.split("[ =]", -1);
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include("\\." + Pattern.quote(parts[0]) + "$")
            .mode(Mode.SingleShotTime)
            .timeUnit(TimeUnit.MILLISECONDS)
            .forks(1)
            .jvmArgsAppend(STEADY_HEAP)
            .warmupIterations(WARM_UPS)
            .measurementIterations(RUNS)
            .shouldFailOnError(true)
            .verbosity(
                Boolean.getBoolean("bench.verbose") ? VerboseMode.NORMAL : VerboseMode.SILENT);
    if (parts.length > 1) {
      options.param(parts[1], parts[2]);
    }
    System.setProperty("java.class.path", classPath); // which JMH gives its fork
    try {
      return new Runner(options.build()).runSingle().getPrimaryResult().getStatistics();
    } finally {
      System.setProperty("java.class.path", CLASS_PATH);
    }
  }

  private Figure heap(String system, int count) {
    return once(
        system + count,
        "B",
        () ->
            Double.valueOf(
                Data.run(
                    Path.of(System.getProperty("java.home"), "bin", "java"),
                    "-Xmx1500m",
                    "-Dbench.data=" + System.getProperty("bench.data"),
                    "-cp",
                    CLASS_PATH,
                    Heap.class.getName(),
                    system,
                    count)));
  }

  private static double gzipMegabytes() throws IOException {
    Path archive = Data.scratch("size.tar.gz");
    try (FileSystem tar = TarFileSystems.create(archive)) {
      TarFiles.copyTree(Data.sources(), tar.getPath("/"));
    }
    return Files.size(archive) / 1e6;
  }
}
