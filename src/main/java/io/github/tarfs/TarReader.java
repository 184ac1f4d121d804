package io.github.tarfs;

import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.format.MemberReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the members of an archive one by one, in stored order. It is for one thread at a time.
 *
 * <pre>{@code
 * try (TarReader tar = TarFiles.newReader(in)) {
 *   for (TarEntry member; (member = tar.next()) != null; ) {
 *     use(member, tar.content());
 *   }
 * }
 * }</pre>
 *
 * <p>It keeps nothing of earlier members, so its memory does not grow with the archive. It needs
 * temporary space only under {@code ignoreZeros} or {@code salvage}, which have to look ahead and
 * first copy a stream to its end. Names are handed out as they are stored, and may lead anywhere:
 * to write an archive to disk, use {@link TarFiles#unpack(InputStream, Path) unpack}.
 *
 * @see TarFiles#newReader(InputStream, TarOptions)
 * @see TarFiles#newReader(Path, TarOptions)
 */
public final class TarReader implements Closeable {
  private final OnePassReader input;
  private final MemberPass pass;
  private MemberPass.@Nullable Member member;
  private @Nullable MemberStream content;
  private @Nullable Throwable failure;
  private boolean ended;
  private boolean closed;

  /** Takes over {@code input}. */
  TarReader(OnePassReader input) {
    this.input = input;
    this.pass = input.pass();
    pass.forgetMembers();
  }

  /** Hands each member to the visitor, logs the warnings, and closes. */
  void visitAll(TarFiles.MemberVisitor visitor) throws IOException {
    try (TarReader reader = this) {
      for (TarEntry entry; (entry = reader.next()) != null; ) {
        visitor.visit(entry, content());
      }
    } finally {
      for (String warning : warnings()) {
        System.getLogger(TarFiles.class.getName()).log(System.Logger.Level.WARNING, warning);
      }
    }
  }

  /**
   * Goes to the next member, past what is left of this one. Labels and superseded members are
   * included, and none counts as superseded, since what comes later is not known yet.
   *
   * @return the member, or null at the end of the archive and ever after
   * @throws io.github.tarfs.entry.TarFormatException if the archive is damaged or cut short, which
   *     a closing checksum shows only in place of the null
   * @throws IOException if reading fails, a limit is passed, or the reader has failed or is closed
   */
  @SuppressWarnings("exports") // JSpecify is needed to build tarfs, not to use it.
  public @Nullable TarEntry next() throws IOException {
    if (closed) {
      throw new IOException("the reader is closed");
    } else if (failure != null) {
      throw new IOException("the reader has failed: " + failure, failure);
    } else if (ended) {
      return null;
    }
    leaveMember();
    try {
      member = pass.next();
      if (member != null) {
        return new HeaderEntry(member.reader().header());
      }
      pass.finish();
    } catch (Throwable e) {
      failure = e;
      throw e;
    }
    ended = true;
    return null;
  }

  /**
   * Gives the current member's content: a regular file's bytes, with holes as zeros, and nothing
   * for other types, hard links among them. It need not be read to its end or closed, and closing
   * it leaves the reader open.
   *
   * @return the same stream until {@link #next} is called, after which it fails to read
   * @throws IllegalStateException if the reader is at no member
   */
  public InputStream content() {
    if (member == null) {
      throw new IllegalStateException("the reader is at no member");
    } else if (content == null) {
      MemberReader headers = member.reader();
      content = new MemberStream(pass.content(member), headers.size(), headers.sparse());
    }
    return content;
  }

  /**
   * {@return what was odd about the archive so far, but did not stop it from being read} Missing
   * end blocks, which may mean that it was cut between two members, show here once {@link #next}
   * has given null.
   */
  public List<String> warnings() {
    return pass.warnings();
  }

  private void leaveMember() {
    if (content != null) {
      content.close();
    }
    content = null;
    member = null;
  }

  /**
   * Stops at any point, and reads no further. A stream that the caller gave stays open.
   *
   * @throws IOException if closing the archive's file fails
   */
  @Override
  public void close() throws IOException {
    if (!closed) {
      closed = true;
      leaveMember();
      input.close();
    }
  }
}
