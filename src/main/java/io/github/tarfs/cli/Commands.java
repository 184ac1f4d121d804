package io.github.tarfs.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The table of commands, and what tarfs does when given none of them: help and the like. */
@Command(
    name = "tarfs",
    customSynopsis = "@|bold tarfs|@ COMMAND [OPTIONS] ARCHIVE [PATH...]",
    description = "Browse and change tar archives, plain or compressed, without unpacking them.",
    commandListHeading = "%nCommands:%n",
    optionListHeading = "%nOptions:%n",
    footerHeading = "%nExamples:%n",
    footer = {
      "  tarfs create out.tar.gz src           pack a directory",
      "  tarfs ls -lR out.tar.gz               list all of it",
      "  tarfs cat 'a.tar!/b.tar.gz!/f.txt'    read from an archive in an archive",
      "  tarfs extract -C dest - < a.tar.xz    unpack standard input",
      "  tarfs help add                        more on one command",
      "",
      "Exit status:",
      "  0 done   1 failed   2 wrong usage   3 no such file   4 damaged or not a tar",
      "  5 done, but something was skipped or found odd"
    })
final class Commands {
  static final List<String> NAMES =
      List.of(
          "create", "add", "ls", "cat", "stat", "extract", "rm", "mv", "verify", "compact",
          "index");

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  @Command(
      header = "Print a completion script for bash and zsh.",
      footerHeading = "%nExample:%n",
      footer = "  source <(tarfs completion)")
  static final class Completion {
    @Option(
        names = {"-h", "--help"},
        usageHelp = true,
        description = "Show this help.")
    boolean help;
  }

  static @Nullable Subcommand named(String name) {
    return switch (name) {
      case "add" -> new AddCommand();
      case "create" -> new CreateCommand();
      case "ls", "list" -> new LsCommand();
      case "cat" -> new CatCommand();
      case "stat" -> new StatCommand();
      case "extract" -> new ExtractCommand();
      case "rm" -> new RmCommand();
      case "mv" -> new MvCommand();
      case "verify" -> new VerifyCommand();
      case "compact" -> new CompactCommand();
      case "index" -> new IndexCommand();
      default -> null;
    };
  }

  static CommandLine parser(Object command, Shell shell) {
    return new CommandLine(command)
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setUsageHelpLongOptionsMaxWidth(24)
        .registerConverter(Path.class, shell::path);
  }

  static int executeOwn(Shell shell, String[] args) throws IOException {
    Commands own = new Commands();
    CommandLine parser = parser(own, shell);
    if (List.of(args).equals(List.of("--version")) || List.of(args).equals(List.of("-V"))) {
      String version = Main.class.getPackage().getImplementationVersion();
      shell.out.line("tarfs " + Objects.requireNonNullElse(version, "(not packaged)"));
      return Status.DONE;
    }
    String meant = args.length == 0 ? null : TarCommandLine.translate(args);
    if (meant != null) {
      throw new IllegalArgumentException(
          "these are tar's options; run: " + UrlArgument.redact(meant));
    }
    for (String name : NAMES) {
      parser.addSubcommand(name, parser(Objects.requireNonNull(named(name)), shell));
    }
    parser.addSubcommand("completion", new Completion());
    if (args.length == 0) {
      shell.showError(parser.getUsageMessage(CommandLine.Help.Ansi.OFF));
      return Status.USAGE;
    } else if (List.of(args).equals(List.of("completion"))) {
      shell.out.text(AutoComplete.bash("tarfs", parser));
      return Status.DONE;
    } else if (args[0].equals("help")) {
      return printHelp(args.length == 1 ? parser : subcommand(parser, args[1]), shell);
    } else if (!args[0].startsWith("-")) {
      CommandLine completion = subcommand(parser, args[0]);
      completion.parseArgs(Arrays.copyOfRange(args, 1, args.length));
      return printHelp(completion, shell);
    }
    parser.parseArgs(args);
    if (!own.help) {
      throw new ParameterException(parser, "the command must come first");
    }
    return printHelp(parser, shell);
  }

  private static CommandLine subcommand(CommandLine parser, String name) {
    CommandLine found = parser.getSubcommands().get(name.equals("list") ? "ls" : name);
    if (found == null) {
      String meant =
          switch (name) {
            case "append" -> "add";
            case "pack" -> "create";
            case "unpack" -> "extract";
            case "delete", "remove" -> "rm";
            case "move", "rename" -> "mv";
            case "check", "test" -> "verify";
            default -> null;
          };
      String hint = meant == null ? "" : " (did you mean '" + meant + "'?)";
      throw new ParameterException(parser, "no command '" + name + "'" + hint);
    }
    return found;
  }

  static int printHelp(CommandLine parser, Shell shell) throws IOException {
    shell.out.text(
        parser.getUsageMessage(
            shell.out.hasColour() ? CommandLine.Help.Ansi.ON : CommandLine.Help.Ansi.OFF));
    return Status.DONE;
  }
}
