package io.github.tarfs.internal.location;

import java.nio.file.Path;

/** A file, and what to call it in messages. */
public record NamedFile(Path path, String name) {}
