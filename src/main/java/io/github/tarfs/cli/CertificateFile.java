package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * Trusts the certificates in SSL_CERT_FILE and no others. The file is read at the first handshake,
 * so plain HTTP does not depend on it. The JDK itself checks the host's name around such a manager.
 */
final class CertificateFile implements X509TrustManager {
  private static final String VARIABLE = "SSL_CERT_FILE";

  private final String file;
  private @Nullable X509TrustManager loaded;

  private CertificateFile(String file) {
    this.file = file;
  }

  /** Does nothing if the JVM has been given stores of its own. */
  static void install(Map<String, String> environment) {
    String file = environment.getOrDefault(VARIABLE, "");
    if (file.isEmpty()
        || System.getProperty("javax.net.ssl.trustStore") != null
        || System.getProperty("javax.net.ssl.keyStore") != null) {
      return;
    }
    try {
      SSLContext tls = SSLContext.getInstance("TLS");
      tls.init(null, new TrustManager[] {new CertificateFile(file)}, null);
      SSLContext.setDefault(tls);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has TLS", e);
    }
  }

  @Override
  public synchronized void checkServerTrusted(X509Certificate[] chain, String keyExchange)
      throws CertificateException {
    if (loaded == null) {
      try {
        loaded = load();
      } catch (IOException | GeneralSecurityException e) {
        throw new CertificateException(
            VARIABLE + " names " + file + ", which is no readable file of PEM certificates", e);
      }
    }
    loaded.checkServerTrusted(chain, keyExchange);
  }

  private X509TrustManager load() throws IOException, GeneralSecurityException {
    KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
    trusted.load(null, null);
    CertificateFactory parser = CertificateFactory.getInstance("X.509");
    // Bundles also hold comments, and sometimes keys, at which the parser would stop.
    Matcher blocks =
        Pattern.compile("-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----")
            .matcher(SavedText.decode(Files.readAllBytes(Host.path(file)), false));
    while (blocks.find()) {
      trusted.setCertificateEntry(
          Integer.toString(blocks.start()),
          parser.generateCertificate(
              new ByteArrayInputStream(blocks.group().getBytes(ISO_8859_1))));
    }
    if (trusted.size() == 0) {
      throw new CertificateException("it holds no certificate");
    }
    TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
    factory.init(trusted);
    return (X509TrustManager) factory.getTrustManagers()[0];
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String keyExchange)
      throws CertificateException {
    throw new CertificateException("tarfs is no server");
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return new X509Certificate[0];
  }
}
