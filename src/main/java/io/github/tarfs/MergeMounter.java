package io.github.tarfs;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.archive.Opener;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.image.Image;
import io.github.tarfs.internal.image.ImageLayout;
import io.github.tarfs.internal.image.Merger;
import io.github.tarfs.internal.location.NamedFile;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.volume.Volume;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns several archives, or the layers of an image, into one open file system. */
final class MergeMounter {
  private final TarOptions options;
  private final ResolvedOptions resolved;
  private final WriteOptions writing;

  MergeMounter(TarOptions options) {
    this.options = options;
    this.resolved = new ResolvedOptions(options);
    this.writing = resolved.writing("");
    for (OptionKey<?> key : List.of(OptionKey.CREATE, OptionKey.INDEX)) {
      Object value = options.get(key);
      if (value != null && !value.equals(false)) {
        throw key.bad(value, "possible for a merged view or an image");
      }
    }
  }

  TarFileSystem merge(List<Path> archives) throws IOException {
    String name = "(" + archives.size() + " merged)";
    requireReadOnly(name);
    List<NamedFile> files = new ArrayList<>();
    for (Path archive : archives) {
      String shown = Errors.shown(archive);
      Opener.requireRegularFile(archive, shown);
      ReadOptions reading = resolved.reading(shown);
      files.add(new NamedFile(archive, shown, Opener.countParts(archive, reading)));
    }
    return mount(name, files, options.isOn(OptionKey.WHITEOUTS), List.of(), null);
  }

  TarFileSystem openImage(Path path) throws IOException {
    String name = Errors.shown(path);
    requireReadOnly(name);
    if (path instanceof TarPath inTar && inTar.equals(inTar.getRoot())) {
      String archive = Errors.shown(inTar.getFileSystem());
      return mount(archive, new ImageLayout(path, archive, archive + "!/"), null);
    } else if (StorageKind.isDirectory(path)) {
      String separator = path.getFileSystem().getSeparator();
      return mount(
          name,
          new ImageLayout(path, name, name.endsWith(separator) ? name : name + separator),
          null);
    }
    // No URI may find a file system that closes with another.
    TarOptions unlisted =
        options.withAccessMode(TarOptions.AccessMode.READ_ONLY).with(OptionKey.UNLISTED, true);
    TarFileSystem outer = new Mounter(unlisted).mount(path, null);
    try {
      return mount(name, new ImageLayout(outer.root(), name, name + "!/"), outer);
    } catch (Throwable e) {
      Closer.closeAfter(e, outer);
      throw e;
    }
  }

  private void requireReadOnly(String name) throws AccessDeniedException {
    if (options.get(OptionKey.ACCESS_MODE) == TarOptions.AccessMode.READ_WRITE) {
      throw Mounter.notWritable(name, "a merged view or an image is read-only");
    }
  }

  private TarFileSystem mount(String name, ImageLayout layout, @Nullable TarFileSystem outer)
      throws IOException {
    Image image = layout.choose(options.get(OptionKey.TAG), options.get(OptionKey.PLATFORM));
    if (options.isOn(OptionKey.VERIFY_DIGESTS)) {
      image.verify();
    }
    List<String> warnings = new ArrayList<>(outer == null ? List.of() : outer.warnings());
    warnings.addAll(image.warnings());
    return mount(name, image.layerFiles(), true, warnings, outer);
  }

  private TarFileSystem mount(
      String name,
      List<NamedFile> files,
      boolean whiteouts,
      List<String> warnings,
      @Nullable TarFileSystem owned)
      throws IOException {
    Origin origin =
        new Origin(
            name, null, null, files.stream().flatMap(file -> file.files().stream()).toList());
    ReadOptions reading = resolved.reading(name);
    Archive archive = new Merger(files, reading, whiteouts, owned).merge(warnings);
    return TarFileSystem.start(Volume.of(archive, reading, writing), origin, options);
  }
}
