package io.github.tarfs.internal.commit;

import java.io.IOException;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Stages members behind the end of the archive's own file, from where they can be appended. */
final class InPlaceTransaction extends Transaction {
  private final Tail tail;

  InPlaceTransaction(Context context, Tail tail) throws IOException {
    super(context, tail, context.tree().archive.index().end());
    this.tail = tail;
  }

  @Override
  public void requireSound() throws IOException {
    super.requireSound();
    tail.requireUnspoilt();
  }

  @Override
  public @Nullable CommitResult append(Appender changes) throws IOException {
    boolean suitable = changes.isSuitable(context.reading().maxEntries());
    CommitResult result = suitable ? changes.commit(placement, headers, tail) : null;
    if (result == null) {
      return null;
    }
    state = State.APPENDED;
    tree().archive.raw().refresh();
    placement.staging.readFrom(tree().archive.raw());
    return result;
  }

  @Override
  void verify() throws IOException {
    tail.verifyAll();
  }

  @Override
  void clearUp(State last) throws IOException {
    if (!tail.isTouched()) {
      return;
    }
    tail.settle();
    if (last == State.APPENDED) {
      context.lease().closeWritten(false);
    } else if (last != State.REPLACED) {
      tail.discard();
      context.lease().closeWritten(true);
    } else if (context.location().hasCheapReads()) {
      // The old file may live on under another name. Only here is it sure to be the old file.
      IOUtils.closeQuietly(tail::discard);
    }
  }
}
