package io.github.tarfs.cli;

import java.net.URI;
import java.net.URISyntaxException;

/** Arguments that are HTTP URLs, whose user info and query no message may show. */
final class UrlArgument {
  private UrlArgument() {}

  static boolean isUrl(String argument) {
    return argument.matches("(?is)https?://.*");
  }

  /** Sets the JVM's proxies and trust from the environment, unless no URL could need them. */
  static void adoptEnvironmentFor(String[] arguments) {
    for (String argument : arguments) {
      if (argument.contains("://")) {
        ProxyVariables.install(System.getenv());
        CertificateFile.install(System.getenv());
        return;
      }
    }
  }

  static URI parse(String argument) {
    try {
      return new URI(argument.replace(" ", "%20"));
    } catch (URISyntaxException e) {
      throw malformed(e.getReason());
    }
  }

  private static IllegalArgumentException malformed(String reason) {
    return new IllegalArgumentException("the URL is malformed: " + reason);
  }

  /** Cleans a message that quotes arguments as they were typed. */
  static String redact(String message) {
    return message
        .replaceAll(
            "(?i)(--header\\w*[= ']+(?:, ')?[\\w-]+:|(?:authorization|cookie):)[^']*", "$1 ...")
        .replaceAll(
            "(?i)(https?:/+)(?:[^/?\\s]*@)?([^?\\s]*)(?:\\?\\S*?(?='?,?(?:\\s|$)))?", "$1$2");
  }
}
