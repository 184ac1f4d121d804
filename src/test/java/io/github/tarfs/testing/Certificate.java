package io.github.tarfs.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** A new self-signed certificate for 127.0.0.1 and {@link #HOST}, with its key. */
public record Certificate(Path file, KeyStore store) {
  /** A name that only the tests' own proxies know. */
  public static final String HOST = "files.invalid";

  public static final String PASSWORD = "password";

  public static Certificate create(Path file) throws IOException, GeneralSecurityException {
    Path keytool = Path.of(System.getProperty("java.home"), "bin", "keytool");
    List<Object> command = new ArrayList<>(List.of(keytool, "-genkeypair", "-keystore", file));
    command.addAll(List.of("-storepass", PASSWORD, "-alias", "test", "-keyalg", "EC"));
    command.addAll(List.of("-dname", "CN=test", "-ext", "san=ip:127.0.0.1,dns:" + HOST));
    assertEquals(0, Tools.attempt(file.getParent(), Map.of(), command.toArray()).exit());
    return new Certificate(file, KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray()));
  }

  /** Presents this certificate, and trusts no other. */
  public SSLContext context() throws GeneralSecurityException {
    KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(store, PASSWORD.toCharArray());
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext tls = SSLContext.getInstance("TLS");
    tls.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return tls;
  }

  public String pem() throws GeneralSecurityException {
    return pem("CERTIFICATE", store.getCertificate("test").getEncoded());
  }

  public String keyPem() throws GeneralSecurityException {
    return pem("PRIVATE KEY", store.getKey("test", PASSWORD.toCharArray()).getEncoded());
  }

  private static String pem(String kind, byte[] bytes) {
    return String.join(
        "\n",
        "-----BEGIN " + kind + "-----",
        Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(bytes),
        "-----END " + kind + "-----\n");
  }
}
