package io.github.tarfs.testing;

import io.github.tarfs.TarFiles;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.apache.commons.io.function.IORunnable;

/** Takes the warnings that tarfs logs, which then stay off the console. */
public final class Logged {
  private static final Logger LOGGER = Logger.getLogger(TarFiles.class.getName());

  private Logged() {}

  public static List<String> by(IORunnable call) throws IOException {
    List<String> warnings = new ArrayList<>();
    LOGGER.setFilter(
        record -> {
          if (record.getLevel().equals(Level.WARNING)) {
            warnings.add(record.getMessage());
          }
          return false;
        });
    try {
      call.run();
    } finally {
      LOGGER.setFilter(null);
    }
    return warnings;
  }
}
