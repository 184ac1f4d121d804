package io.github.tarfs;

import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.archive.Opener;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Gauge;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.bytes.GaugedSource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.SplitLocation;
import io.github.tarfs.internal.transfer.Settings;
import io.github.tarfs.internal.transfer.Transfer;
import io.github.tarfs.internal.tree.Errors;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * An archive that is open to be read once from start to end.
 *
 * @param ownFiles the files that it is kept in
 * @param impliedTime the time of the directories that it only implies
 * @param resource what was opened for the pass
 */
record OnePassReader(
    MemberPass pass, List<Path> ownFiles, FileTime impliedTime, @Nullable Closeable resource)
    implements Closeable {
  private static final String STREAM = "(stream)";

  static TreeResult unpack(InputStream archive, Path to, TarOptions options, TreeOptions tree)
      throws IOException {
    Settings settings = TreeCopy.settings(tree, false, options.maxExpandedBytes());
    return open(archive, reading(options, STREAM), settings.cancelled(), null).unpack(to, settings);
  }

  static TreeResult unpack(Path archive, Path to, TarOptions options, TreeOptions tree)
      throws IOException {
    Settings settings = TreeCopy.settings(tree, false, options.maxExpandedBytes());
    return open(archive, options, options, settings.cancelled()).unpack(to, settings);
  }

  static TarReader reader(InputStream archive, TarOptions options) throws IOException {
    return new TarReader(open(archive, reading(options, STREAM), () -> false, null));
  }

  static TarReader reader(Path archive, TarOptions options) throws IOException {
    return new TarReader(open(archive, options, notWaiting(options), () -> false));
  }

  /** The options with {@code stopAtEnd} on, unless they say otherwise or have to look ahead. */
  static TarOptions notWaiting(TarOptions options) {
    boolean looksAhead = options.isOn(OptionKey.IGNORE_ZEROS) || options.isOn(OptionKey.SALVAGE);
    return options.withStopAtEnd(options.get(OptionKey.STOP_AT_END, !looksAhead));
  }

  private static ReadOptions reading(TarOptions options, String name) {
    ReadOptions reading = new ResolvedOptions(options).reading(name);
    if (reading.stopAtEnd() && reading.looksAhead()) {
      throw OptionKey.STOP_AT_END.bad(
          true, "possible with " + Option.IGNORE_ZEROS.bare() + " or " + Option.SALVAGE.bare());
    }
    return reading;
  }

  private static OnePassReader open(
      InputStream archive,
      ReadOptions reading,
      BooleanSupplier cancelled,
      @Nullable Closeable resource)
      throws IOException {
    MemberPass pass = MemberPass.of(Objects.requireNonNull(archive), reading, cancelled);
    FileTime now = FileTime.fromMillis(System.currentTimeMillis());
    return new OnePassReader(pass, List.of(), now, resource);
  }

  private static OnePassReader open(
      Path archive, TarOptions forFile, TarOptions forPipe, BooleanSupplier cancelled)
      throws IOException {
    String name = Errors.shown(archive);
    Closeable opened = null;
    try {
      if (FileLocation.isStream(archive)) {
        // The stream that Files gives would ignore an interrupt.
        InputStream pipe = Channels.newInputStream(Files.newByteChannel(archive));
        opened = pipe;
        return open(pipe, reading(forPipe, name), cancelled, pipe);
      }
      ReadOptions reading = reading(forFile, name);
      FileLocation location = Opener.locate(archive, reading);
      opened = location;
      List<Path> ownFiles =
          new ArrayList<>(
              location instanceof SplitLocation split ? split.files() : List.of(location.file()));
      if (archive.getFileSystem() instanceof TarFileSystem outer) {
        ownFiles.addAll(outer.origin.files());
      }
      Gauge gauge = forFile.get(OptionKey.GAUGE);
      Source file = gauge == null ? location.open() : new GaugedSource(location.open(), gauge);
      MemberPass pass = MemberPass.of(file, reading.at(location), cancelled);
      return new OnePassReader(
          pass, ownFiles, Times.ofNanos(location.stamp().modified()), location);
    } catch (Throwable e) {
      Closer.closeAfter(e, opened);
      throw e;
    }
  }

  /** Extracts the members, which are named by paths of an empty file system, and closes. */
  private TreeResult unpack(Path to, Settings settings) throws IOException {
    try (OnePassReader input = this;
        TarFileSystem names = TarFileSystems.inMemory()) {
      Transfer.End from = TreeCopy.end(names.root(), names, ownFiles);
      FileTime time = Times.storable(impliedTime, false);
      return new TreeResult(Transfer.unpack(input.pass, from, time, TreeCopy.end(to), settings));
    }
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(pass, resource);
  }
}
