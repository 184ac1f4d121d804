package io.github.tarfs.internal.location;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.sshd.client.SshClient;
import org.apache.sshd.client.config.hosts.HostConfigEntryResolver;
import org.apache.sshd.client.session.ClientSession;
import org.apache.sshd.common.keyprovider.KeyIdentityProvider;
import org.apache.sshd.core.CoreModuleProperties;
import org.apache.sshd.server.SshServer;
import org.apache.sshd.server.keyprovider.SimpleGeneratorHostKeyProvider;
import org.apache.sshd.sftp.client.SftpClientFactory;
import org.apache.sshd.sftp.server.SftpSubsystemFactory;

/**
 * One SFTP server on 127.0.0.1 that serves the disk, and a client's file system for each version.
 */
public final class Sftp {
  private static final Map<Integer, FileSystem> SYSTEMS = new HashMap<>();
  private static ClientSession session;

  private Sftp() {}

  /** A local path, as the client sees it. */
  public static synchronized Path show(Path local, int version) throws IOException {
    if (!SYSTEMS.containsKey(version)) {
      session = session != null ? session : connect();
      SYSTEMS.put(version, SftpClientFactory.instance().createSftpFileSystem(session, version));
    }
    return SYSTEMS.get(version).getPath(local.toString());
  }

  /** All threads are daemons, and the password is good for this run alone. */
  private static ClientSession connect() throws IOException {
    String secret = UUID.randomUUID().toString();
    SshServer server = SshServer.setUpDefaultServer();
    server.setHost("127.0.0.1");
    server.setKeyPairProvider(new SimpleGeneratorHostKeyProvider());
    server.setPasswordAuthenticator((user, password, from) -> password.equals(secret));
    server.setSubsystemFactories(List.of(new SftpSubsystemFactory()));
    CoreModuleProperties.TCP_NODELAY.set(server, true);
    server.start();
    SshClient client = SshClient.setUpDefaultClient();
    client.setHostConfigEntryResolver(HostConfigEntryResolver.EMPTY);
    client.setKeyIdentityProvider(KeyIdentityProvider.EMPTY_KEYS_PROVIDER);
    CoreModuleProperties.TCP_NODELAY.set(client, true);
    client.start();
    Duration patience = Duration.ofMinutes(1);
    ClientSession opened =
        client.connect("test", "127.0.0.1", server.getPort()).verify(patience).getSession();
    opened.addPasswordIdentity(secret);
    opened.auth().verify(patience);
    return opened;
  }
}
