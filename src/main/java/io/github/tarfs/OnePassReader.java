package io.github.tarfs;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.archive.SplitArchives;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.SplitLocation;
import io.github.tarfs.internal.location.TwoStepMove;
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
  private MemberPass pass(InputStream in, String name) throws IOException {
    return MemberPass.of(
        Objects.requireNonNull(in), options.reading(name, options.tempSpace(), null, null));
  }

  TreeResult unpack(InputStream archive, Path to, TreeCopy copy) throws IOException {
    return unpack(archive, "(stream)", to, copy);
  }

  private TreeResult unpack(InputStream archive, String name, Path to, TreeCopy copy)
      throws IOException {
    try (MemberPass pass = pass(archive, name)) {
      return copy.unpack(
          pass,
          List.of(),
          FileTime.fromMillis(System.currentTimeMillis()),
          options.maxExpandedBytes(),
          to);
    }
  }

  TreeResult unpack(Path archive, Path to, TreeCopy copy) throws IOException {
    String name = Errors.shown(archive);
    if (!Files.exists(archive)) {
      TwoStepMove.recover(Mounter.behindLinks(archive));
    } else if (Files.readAttributes(archive, BasicFileAttributes.class).isOther()) {
      try (InputStream pipe = Files.newInputStream(archive)) {
        return unpack(pipe, name, to, copy);
      }
    }
    ReadOptions reading = options.reading(name, options.tempSpace(), null, null);
    try (FileLocation location =
        SplitArchives.locate(archive, Mounter.requireRegularFile(archive, name), reading)) {
      Source file = location.open();
      reading = reading.at(location);
      try (MemberPass pass = MemberPass.of(file, reading)) {
        List<Path> ownFiles =
            new ArrayList<>(
                location instanceof SplitLocation split ? split.files() : List.of(location.file()));
        if (archive.getFileSystem() instanceof TarFileSystem outer) {
          ownFiles.addAll(outer.origin.files());
        }
        return copy.unpack(
            pass,
            ownFiles,
            Times.ofNanos(location.stamp().modified()),
            options.maxExpandedBytes(),
            to);
      }
    } catch (TarFormatException e) {
      throw reading.explained(e);
    }
  }

  void forEachMember(InputStream archive, TarFiles.MemberVisitor visitor) throws IOException {
    Objects.requireNonNull(visitor);
    try (MemberPass pass = pass(archive, "(stream)")) {
      pass.run(
          member -> {
            try (InputStream content = new MemberStream(pass.content(member))) {
              visitor.visit(new HeaderEntry(member.reader().header()), content);
            }
          });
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
