package io.github.tarfs.cli;

import io.github.tarfs.internal.base.ProxyWithLogin;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Chooses proxies by the variables that curl reads, unless the JVM has been given its own. */
final class ProxyVariables extends ProxySelector {
  private static final int DEFAULT_PORT = 1080;
  private static final String OCTET = "(25[0-5]|2[0-4]\\d|1?\\d?\\d)";

  private final Map<String, String> environment;
  private final ProxySelector ofJvm;

  ProxyVariables(Map<String, String> environment, ProxySelector ofJvm) {
    this.environment = environment;
    this.ofJvm = ofJvm;
  }

  static void install(Map<String, String> environment) {
    ProxySelector.setDefault(new ProxyVariables(environment, ProxySelector.getDefault()));
    // By default the JDK sends no password to a proxy that it asks for a tunnel.
    System.getProperties().putIfAbsent("jdk.http.auth.tunneling.disabledSchemes", "");
  }

  @Override
  public List<Proxy> select(URI url) {
    String scheme = url.getScheme().toLowerCase(Locale.ROOT);
    // Not HTTP_PROXY, which a web server sets for its scripts from a request's Proxy header.
    String variable =
        switch (scheme) {
          case "http" -> firstSet("http_proxy", "all_proxy", "ALL_PROXY");
          case "https" -> firstSet("https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY");
          default -> null;
        };
    if (variable == null || System.getProperty(scheme + ".proxyHost") != null) {
      return ofJvm.select(url);
    }
    return List.of(isExempt(url.getHost()) ? Proxy.NO_PROXY : proxyIn(variable));
  }

  private @Nullable String firstSet(String... variables) {
    return Stream.of(variables).filter(name -> !value(name).isEmpty()).findFirst().orElse(null);
  }

  private String value(String variable) {
    return environment.getOrDefault(variable, "").strip();
  }

  private Proxy proxyIn(String variable) {
    String text = value(variable).replaceFirst("(?i)^http://", "");
    int endOfLogin = text.lastIndexOf('@');
    try {
      URI proxy = new URI("http://" + text.substring(endOfLogin + 1));
      if (!text.contains("://") && proxy.getHost() != null) {
        SocketAddress address =
            InetSocketAddress.createUnresolved(
                proxy.getHost(), proxy.getPort() < 0 ? DEFAULT_PORT : proxy.getPort());
        return endOfLogin < 0
            ? new Proxy(Proxy.Type.HTTP, address)
            : new ProxyWithLogin(address, unescape(text.substring(0, endOfLogin)));
      }
    } catch (URISyntaxException | IllegalArgumentException e) {
      // Its message would show the password.
    }
    throw new IllegalArgumentException(
        variable + " must name a plain HTTP proxy, as [http://][USER:PASSWORD@]HOST[:PORT]");
  }

  private static String unescape(String login) {
    return URLDecoder.decode(
        login.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), StandardCharsets.UTF_8);
  }

  private boolean isExempt(String host) {
    String list = value(value("no_proxy").isEmpty() ? "NO_PROXY" : "no_proxy");
    String name = bare(host);
    byte[] address = literal(name);
    return list.equals("*")
        || Pattern.compile("[,\\s]+")
            .splitAsStream(list)
            .map(ProxyVariables::bare)
            .anyMatch(
                entry ->
                    address != null ? isIn(address, entry) : ("." + name).endsWith("." + entry));
  }

  private static String bare(String host) {
    return host.toLowerCase(Locale.ROOT).replaceAll("^\\.|\\.$|[\\[\\]]", "");
  }

  /** Tells whether {@code network} is the address, or a range like 10.0.0.0/8 that holds it. */
  private static boolean isIn(byte[] address, String network) {
    String[] parts = network.split("/(?=\\d{1,3}$)", 2);
    byte[] first = literal(parts[0]);
    int free = parts.length == 1 ? 0 : Byte.SIZE * address.length - Integer.parseInt(parts[1]);
    return first != null
        && first.length == address.length
        && free >= 0
        && new BigInteger(1, first).xor(new BigInteger(1, address)).bitLength() <= free;
  }

  /** The IP address that is spelt out, or null. No name is ever looked up. */
  private static byte @Nullable [] literal(String text) {
    try {
      if (text.matches(OCTET + "(\\." + OCTET + "){3}")) {
        return InetAddress.getByName(text).getAddress();
      }
      return text.matches("[\\p{XDigit}.]*:[\\p{XDigit}.:]*")
          ? InetAddress.getByName("[" + text + "]").getAddress()
          : null;
    } catch (UnknownHostException e) {
      return null;
    }
  }

  @Override
  public void connectFailed(URI url, SocketAddress proxy, IOException failure) {}
}
