package io.github.tarfs.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.TarFileAttributes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    header = "Show all that is stored about entries.",
    footer = {"  tarfs stat a.tar bin/run.sh", "  tarfs stat --json 'a.tar!/bin/run.sh'"})
final class StatCommand extends ReadingCommand {
  private static final int LABEL_WIDTH = 14;

  @Parameters(index = "1..*", paramLabel = "PATH", description = "Entries to show, or globs.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = {"-L", "--dereference"},
      order = 1,
      description = "Follow symbolic links.")
  boolean follow;

  @Option(names = "--json", order = 2, description = "Print a JSON array.")
  boolean json;

  @Override
  int run(Shell shell) throws IOException {
    try (ArchiveArgument operand = read(shell, ArchiveArgument.Wanted.toResolve(paths))) {
      shell.progress.stop();
      JsonArray array = new JsonArray(shell.out);
      String separator = "";
      for (Path entry : Selection.of(operand.path(), paths)) {
        Map<String, Object> fields = fields(entry);
        if (json) {
          array.add(fields);
        } else {
          shell.out.text(separator);
          print(fields, shell.out);
          separator = "\n";
        }
      }
      if (json) {
        array.end();
      }
    }
    return Status.DONE;
  }

  private Map<String, Object> fields(Path entry) throws IOException {
    TarFileAttributes file =
        Files.readAttributes(
            follow ? entry.toRealPath() : entry, TarFileAttributes.class, NOFOLLOW_LINKS);
    Map<String, Object> fields =
        Row.of(entry.toString().isEmpty() ? "/" : entry.toString(), file).fields();
    fields.put("nlink", file.nlink());
    if (!file.format().isEmpty()) {
      if (image) {
        fields.put("archive", file.archive());
      }
      fields.put("format", file.format());
      fields.put("headerOffset", file.headerOffset());
      fields.put("dataOffset", file.dataOffset());
      fields.put("paxHeaders", new TreeMap<>(file.paxHeaders()));
    }
    return fields;
  }

  private static void print(Map<String, Object> fields, Output out) throws IOException {
    for (Map.Entry<String, Object> field : fields.entrySet()) {
      String label = field.getKey() + ":" + " ".repeat(LABEL_WIDTH - field.getKey().length() - 1);
      if (field.getValue() instanceof Map<?, ?> records) {
        for (Map.Entry<?, ?> record : records.entrySet()) {
          out.line(label + Text.name(record.getKey() + "=" + record.getValue()));
          label = " ".repeat(LABEL_WIDTH);
        }
      } else {
        out.line(label + Text.name(field.getValue().toString()));
      }
    }
  }
}
