package io.github.tarfs.internal.location;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.StoreStream;
import io.github.tarfs.internal.bytes.TempSpace;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.commons.io.IOUtils;

/** A replacement that is built in temporary space, where there is no name to build it under. */
final class SpooledDraft implements ArchiveLocation.Replacement {
  /** Makes the draft's bytes the archive, and opens that. It may return the draft, to keep it. */
  interface Installer {
    Source install(Store draft, boolean durable) throws IOException;
  }

  private final Store draft;
  private final Installer installer;
  private boolean kept;

  SpooledDraft(TempSpace space, Installer installer) throws IOException {
    this.draft = space.newStore();
    this.installer = installer;
  }

  @Override
  public OutputStream output(boolean durable) {
    return new StoreStream(draft);
  }

  @Override
  public Source install(boolean durable) throws IOException {
    Source installed = installer.install(draft, durable);
    kept = installed.equals(draft);
    return installed;
  }

  /** Never fails, since temporary space must not fail a commit that stands. */
  @Override
  public void close() {
    IOUtils.closeQuietly(kept ? null : draft);
  }
}
