package io.github.tarfs;

import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.archive.Opener;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.SplitLocation;
import io.github.tarfs.internal.location.TwoStepMove;
import io.github.tarfs.internal.transfer.Settings;
import io.github.tarfs.internal.transfer.Transfer;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** Reads an archive once from start to end, to extract it or to hand out its members. */
record OnePassReader(ResolvedOptions options) {
  private ReadOptions reading(String name) {
    ReadOptions reading = options.reading(name, options.tempSpace(), null, null);
    if (reading.stopAtEnd() && reading.looksAhead()) {
      throw OptionKey.STOP_AT_END.bad(
          true, "possible with " + Option.IGNORE_ZEROS.bare() + " or " + Option.SALVAGE.bare());
    }
    return reading;
  }

  TreeResult unpack(InputStream archive, Path to, TreeOptions tree) throws IOException {
    return unpack(archive, "(stream)", to, settings(tree));
  }

  private Settings settings(TreeOptions tree) {
    return TreeCopy.settings(tree, false, options.maxExpandedBytes());
  }

  private TreeResult unpack(InputStream archive, String name, Path to, Settings settings)
      throws IOException {
    try (MemberPass pass =
        MemberPass.of(Objects.requireNonNull(archive), reading(name), settings.cancelled())) {
      return unpack(pass, List.of(), FileTime.fromMillis(System.currentTimeMillis()), to, settings);
    }
  }

  TreeResult unpack(Path archive, Path to, TreeOptions tree) throws IOException {
    Settings settings = settings(tree);
    String name = Errors.shown(archive);
    if (!Files.exists(archive)) {
      TwoStepMove.recover(Mounter.behindLinks(archive));
    } else if (Files.readAttributes(archive, BasicFileAttributes.class).isOther()) {
      try (InputStream pipe = Files.newInputStream(archive)) {
        return unpack(pipe, name, to, settings);
      }
    }
    ReadOptions reading = reading(name);
    try (FileLocation location = Opener.locate(archive, reading);
        MemberPass pass =
            MemberPass.of(location.open(), reading.at(location), settings.cancelled())) {
      List<Path> ownFiles =
          new ArrayList<>(
              location instanceof SplitLocation split ? split.files() : List.of(location.file()));
      if (archive.getFileSystem() instanceof TarFileSystem outer) {
        ownFiles.addAll(outer.origin.files());
      }
      return unpack(pass, ownFiles, Times.ofNanos(location.stamp().modified()), to, settings);
    }
  }

  /** Members are named by paths of an empty file system. */
  private static TreeResult unpack(
      MemberPass pass, List<Path> ownFiles, FileTime impliedTime, Path to, Settings settings)
      throws IOException {
    try (TarFileSystem names = TarFileSystems.inMemory()) {
      Transfer.End from = TreeCopy.end(names.root(), names, ownFiles);
      return new TreeResult(
          Transfer.unpack(
              pass, from, Times.storable(impliedTime, false), TreeCopy.end(to), settings));
    }
  }

  void forEachMember(InputStream archive, TarFiles.MemberVisitor visitor) throws IOException {
    Objects.requireNonNull(visitor);
    try (MemberPass pass =
        MemberPass.of(Objects.requireNonNull(archive), reading("(stream)"), () -> false)) {
      try {
        for (MemberPass.Member member; (member = pass.next()) != null; ) {
          try (InputStream content = new MemberStream(pass.content(member))) {
            visitor.visit(new HeaderEntry(member.reader().header()), content);
          }
        }
        pass.finish();
      } finally {
        for (String warning : pass.warnings()) {
          System.getLogger(TarFiles.class.getName()).log(System.Logger.Level.WARNING, warning);
        }
      }
    }
  }

  /** A member's content, which can only be read forwards, and only while it is being visited. */
  private static final class MemberStream extends SourceStream {
    private boolean closed;

    MemberStream(Source content) {
      super(content, 0);
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      if (closed) {
        throw new IOException("Stream closed: a member can be read only while it is being visited");
      }
      return super.read(bytes, offset, length);
    }

    @Override
    public long skip(long count) throws IOException {
      return super.skip(Math.max(0, count));
    }

    @Override
    public void close() {
      closed = true;
    }
  }
}
