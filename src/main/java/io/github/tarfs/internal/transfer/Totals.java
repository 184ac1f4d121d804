package io.github.tarfs.internal.transfer;

/** What a copy made. */
public record Totals(long files, long directories, long links, long specialFiles, long bytes) {
  public Totals plus(Totals more) {
    return new Totals(
        files + more.files,
        directories + more.directories,
        links + more.links,
        specialFiles + more.specialFiles,
        CopyProgress.sum(bytes, more.bytes));
  }
}
