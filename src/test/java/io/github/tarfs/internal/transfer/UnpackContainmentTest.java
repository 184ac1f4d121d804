package io.github.tarfs.internal.transfer;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.testing.Trickle;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;

/** One pass is held to all that an extraction is. */
class UnpackContainmentTest extends TreeContainmentTest {
  @Override
  TreeResult extract(Path from, Path to, TreeOptions options) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    ((TarFileSystem) from.getFileSystem()).writeTo(bytes);
    return TarFiles.unpack(new Trickle(bytes.toByteArray()), to, options);
  }

  @Override
  TreeResult extractItself(TarFileSystem tar, Path archive) throws IOException {
    return TarFiles.unpack(archive, archive.getParent());
  }
}
