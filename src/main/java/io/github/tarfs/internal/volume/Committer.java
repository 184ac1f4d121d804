package io.github.tarfs.internal.volume;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.archive.Loader;
import io.github.tarfs.internal.archive.StaleIndexException;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.commit.Appender;
import io.github.tarfs.internal.commit.CommitResult;
import io.github.tarfs.internal.commit.Transaction;
import io.github.tarfs.internal.tree.Tree;
import java.io.Closeable;
import java.io.IOException;
import org.apache.commons.io.function.IORunnable;

/** Ends a volume's transaction, and shows the tree that results. Call under the writer lock. */
final class Committer {
  private final Volume volume;

  Committer(Volume volume) {
    this.volume = volume;
  }

  void commit(boolean compact) throws IOException {
    forceName(); // if that failed last time
    Transaction transaction = volume.transaction();
    if (transaction == null) {
      return;
    }
    transaction.requireSound();
    Tree tree = transaction.tree();
    try {
      volume.changeTree(() -> Appender.attachChangedNames(tree));
      volume.contents().evacuate(volume.isOpen());
      Appender changes = new Appender(tree);
      if (!compact && !changes.hasChanges()) {
        volume.endTransaction();
        try (transaction) {
          afterCommit(() -> show(tree, tree.archive, new CommitResult(), () -> {}));
        }
        return;
      }
      CommitResult appended = compact ? null : transaction.append(changes);
      if (appended != null) {
        afterAppend(transaction, appended);
      } else {
        afterRewrite(transaction, transaction.rewrite(!compact, volume.isOpen()));
      }
    } catch (StaleIndexException e) {
      throw withCause(tree.archive.changed(), e);
    }
  }

  private boolean needsNewTree() {
    return volume.isOpen() || volume.reading.savedIndex() != null;
  }

  private void afterAppend(Transaction transaction, CommitResult result) throws IOException {
    volume.endTransaction();
    try {
      transaction.close();
    } catch (Throwable e) {
      volume.lose(e); // some providers store the bytes only now
      throw e;
    }
    Tree old = transaction.tree();
    if (needsNewTree()) {
      afterCommit(() -> show(old, old.archive, result, old.archive::extend));
    }
  }

  private void afterRewrite(Transaction transaction, Transaction.Rewritten rewritten)
      throws IOException {
    volume.endTransaction();
    Closeable reopen =
        () ->
            afterCommit(
                () -> {
                  Archive next =
                      Loader.load(rewritten.bytes(), volume.location, volume.reading, false);
                  show(transaction.tree(), next, rewritten.result(), () -> {});
                });
    Closer.closeAll(this::forceName, needsNewTree() ? reopen : rewritten.bytes(), transaction);
  }

  private void forceName() throws IOException {
    if (volume.writing.durable()) {
      volume.location.forceName();
    }
  }

  /** A fault from here on does not undo the commit, but leaves the volume without a tree. */
  private void afterCommit(IORunnable step) {
    try {
      step.run();
    } catch (IOException | RuntimeException e) {
      volume.lose(e);
    } catch (Error e) {
      volume.lose(e);
      throw e;
    }
  }

  /** Shows the committed state. The index is read from the archive, so it is what a reopen sees. */
  private void show(Tree old, Archive next, CommitResult result, IORunnable indexing)
      throws IOException {
    Tree fresh = old.successor(next);
    volume.replaceTree(
        () -> {
          int member = next == old.archive ? old.members.count() : 0;
          indexing.run();
          for (var keys = result.keys.build().iterator(); keys.hasNext(); member++) {
            fresh.members.setFileKey(member, keys.nextLong());
          }
          volume.contents().carryOver(old, fresh, result);
          return fresh;
        });
    volume.contents().sweep();
  }

  void rollback() throws IOException {
    Transaction transaction = volume.transaction();
    if (transaction != null) {
      volume.endTransaction();
      try (transaction) {
        volume.replaceTree(() -> volume.contents().rollBack(transaction.tree()));
        volume.observers.rolledBack(transaction.tree(), volume.tree());
        volume.contents().sweep();
        volume.contents().evacuateRevoked();
        volume.contents().sweep(); // of what a copy that failed has left
      }
    }
  }
}
