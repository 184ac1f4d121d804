package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Certificate;
import io.github.tarfs.testing.RangeServer;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.IOUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The proxy variables and SSL_CERT_FILE, in processes that can resolve no name. */
@Tag("slow")
class NetworkVariablesTest {
  private static final String HTTP = "http://" + Certificate.HOST + "/a.tar";
  private static final String HTTPS = "https://" + Certificate.HOST + "/a.tar";
  private static final String LOGIN = "Proxy-Authorization: Basic bWU6c2VjcmV0";

  @TempDir static Path directory;
  private static Certificate certificate;

  private final List<String> jvm =
      new ArrayList<>(List.of("-XX:TieredStopAtLevel=1", "-Djdk.net.hosts.file=hosts"));
  private RangeServer plain;
  private RangeServer secure;
  private LoopbackProxy proxy;

  @BeforeAll
  static void makeFiles() throws Exception {
    certificate = Certificate.create(directory.resolve("keys"));
    String other = Certificate.create(directory.resolve("other-keys")).pem();
    Files.writeString(directory.resolve("other.pem"), other);
    Files.writeString(
        directory.resolve("bundle.pem"),
        "# Zürich\n" + other + certificate.keyPem() + certificate.pem() + "the end");
    Files.writeString(directory.resolve("hosts"), "");
  }

  @BeforeEach
  void start() throws Exception {
    plain = RangeServer.plain();
    secure = RangeServer.secure(certificate.context());
    plain.put("/a.tar", new RawTar().file("f", "plain").end().bytes());
    secure.put("/a.tar", new RawTar().file("f", "secure").end().bytes());
    proxy = new LoopbackProxy(plain.url("").getPort(), secure.url("").getPort());
  }

  @AfterEach
  void stop() throws IOException {
    IOUtils.close(proxy, plain, secure);
  }

  private Tools.Result cat(Object url, Map<String, String> variables) throws IOException {
    Object[] command = Tools.java(jvm, Main.class, "cat", "--header=Authorization:mine", url, "f");
    return Tools.attempt(directory, variables, command);
  }

  private void assertReads(String content, Object url, Map<String, String> variables)
      throws IOException {
    assertEquals(new Tools.Result(0, content, ""), cat(url, variables));
  }

  private void assertFails(String reason, Object url, Map<String, String> variables)
      throws IOException {
    Tools.Result result = cat(url, variables);
    assertTrue(result.exit() != 0 && result.err().contains(reason), result::toString);
    assertEquals(1, result.err().lines().count(), result::toString);
    assertFalse(result.err().contains("secret"), result::toString);
  }

  @Test
  void aRequestGoesThroughTheProxyWithItsLogin() throws IOException {
    proxy.required = LOGIN;
    assertReads("plain", HTTP, Map.of("http_proxy", "http://me:secret@" + proxy.address()));
    assertTrue(proxy.requests.get(0).startsWith("GET " + HTTP), proxy.requests::toString);
    assertEquals("mine", plain.calls.get(0).request.getFirst("Authorization"));
    assertFails("the proxy answered 407", HTTP, Map.of("http_proxy", proxy.address()));
  }

  @Test
  void aTunnelKeepsEachSidesSecretsFromTheOther() throws IOException {
    proxy.required = LOGIN;
    assertReads(
        "secure",
        HTTPS,
        Map.of("https_proxy", "me:secret@" + proxy.address(), "SSL_CERT_FILE", "bundle.pem"));
    assertTrue(proxy.requests.get(0).startsWith("CONNECT " + Certificate.HOST + ":443"));
    assertFalse(proxy.requests.toString().contains("mine"));
    assertEquals("mine", secure.calls.get(0).request.getFirst("Authorization"));
    assertFalse(secure.calls.get(0).request.containsKey("Proxy-Authorization"));
    assertFails(
        "the proxy answered 407", HTTPS, Map.of("https_proxy", "me:a-secret@" + proxy.address()));
  }

  @Test
  void eachTargetOfARedirectIsJudgedByItself() throws IOException {
    plain.fault = call -> call.redirect(secure.url("/a.tar"));
    String login = "me:secret@" + proxy.address();
    assertReads(
        "secure",
        HTTP,
        Map.of("all_proxy", login, "no_proxy", "127.0.0.0/8", "SSL_CERT_FILE", "bundle.pem"));
    assertEquals(1, proxy.requests.size());
    assertFalse(secure.calls.get(0).request.containsKey("Proxy-Authorization"));
  }

  @Test
  void whatCannotBeReachedIsNamed() throws IOException {
    assertFails("a.tar: the host is unknown\n", HTTP, Map.of());
    assertFails(
        "the host is unknown, using the proxy proxy.invalid:1080",
        plain.url("/a.tar"),
        Map.of("http_proxy", "me:secret@proxy.invalid"));
    assertFails(
        "http_proxy must name a plain HTTP proxy",
        plain.url("/a.tar"),
        Map.of("http_proxy", "socks5://me:secret@" + proxy.address()));
    assertEquals(List.of(), plain.calls);
  }

  @Test
  void onlyTheFilesCertificatesAreTrustedAndOnlyForTheirHosts() throws IOException {
    assertFails("TLS failed", secure.url("/a.tar"), Map.of());
    assertFails("TLS failed", secure.url("/a.tar"), Map.of("SSL_CERT_FILE", "other.pem"));
    assertFails(
        "wrong.invalid found",
        "https://wrong.invalid/a.tar",
        Map.of("SSL_CERT_FILE", "bundle.pem", "https_proxy", proxy.address()));
    assertEquals(List.of(), secure.calls);
  }

  @Test
  void aBadCertificateFileMattersOnlyToHttps() throws IOException {
    for (String file : List.of("missing", "hosts")) {
      assertFails(
          "SSL_CERT_FILE names " + file, secure.url("/a.tar"), Map.of("SSL_CERT_FILE", file));
    }
    assertReads("plain", plain.url("/a.tar"), Map.of("SSL_CERT_FILE", "missing"));
  }

  @Test
  void theJvmsOwnSettingsWin() throws IOException {
    jvm.add("-Dhttps.proxyHost=127.0.0.1");
    jvm.add("-Dhttps.proxyPort=" + proxy.address().replace("127.0.0.1:", ""));
    jvm.add("-Djavax.net.ssl.trustStore=" + certificate.file());
    jvm.add("-Djavax.net.ssl.trustStorePassword=" + Certificate.PASSWORD);
    assertReads(
        "secure", HTTPS, Map.of("https_proxy", "proxy.invalid", "SSL_CERT_FILE", "other.pem"));
  }
}
