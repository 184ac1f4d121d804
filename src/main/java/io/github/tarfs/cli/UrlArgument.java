package io.github.tarfs.cli;

import io.github.tarfs.internal.base.Urls;
import java.net.URI;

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
    return Urls.create(argument.replace(" ", "%20"));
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
