package io.github.tarfs.internal.base;

import java.nio.file.attribute.FileAttribute;

/** Options and attributes that are no part of the API, by which the command line says more. */
public final class InternalKeys {
  /** An option: the file that a stream of the command's goes to, which trees then leave out. */
  public static final String OUTPUT_FILE = "io.github.tarfs.internal.outputFile";

  /** An option: a writer's trees become one tree before any is written. */
  public static final String GATHER = "io.github.tarfs.internal.gather";

  /** Creates a directory of an archive that gets no member, unless it is changed or stays empty. */
  public static final FileAttribute<Boolean> IMPLIED =
      new FileAttribute<>() {
        @Override
        public String name() {
          return "io.github.tarfs.internal:implied";
        }

        @Override
        public Boolean value() {
          return true;
        }
      };

  /** An option: the archive has no name until it is committed, and fails if that is taken. */
  public static final String NEW_ONLY = "io.github.tarfs.internal.newOnly";

  /** An option: a {@link Gauge} for one pass. */
  public static final String GAUGE = "io.github.tarfs.internal.gauge";

  private InternalKeys() {}
}
