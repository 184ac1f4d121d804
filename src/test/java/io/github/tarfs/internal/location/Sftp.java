package io.github.tarfs.internal.location;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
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
import org.apache.sshd.sftp.SftpModuleProperties;
import org.apache.sshd.sftp.client.SftpClientFactory;
import org.apache.sshd.sftp.server.SftpEventListener;
import org.apache.sshd.sftp.server.SftpSubsystemFactory;

/**
 * An SFTP server on 127.0.0.1 that serves the disk, and its clients. All threads are daemons, and
 * the key and the password are good for this server alone.
 */
public final class Sftp implements Closeable {
  private static final Map<Storage, FileSystem> SHARED = new EnumMap<>(Storage.class);

  private final String secret = UUID.randomUUID().toString();
  private final SshServer server = SshServer.setUpDefaultServer();
  private final SshClient client = SshClient.setUpDefaultClient();
  private final SftpSubsystemFactory subsystem = new SftpSubsystemFactory();
  private final int version;

  Sftp(Storage storage) throws IOException {
    version = storage == Storage.SFTP_6 ? 6 : 3;
    server.setHost("127.0.0.1");
    server.setKeyPairProvider(new SimpleGeneratorHostKeyProvider());
    server.setPasswordAuthenticator((user, password, from) -> password.equals(secret));
    server.setSubsystemFactories(List.of(storage == Storage.OPENSSH ? new OpenSsh() : subsystem));
    if (storage == Storage.SFTP_WITHOUT_EXTENSIONS) {
      SftpModuleProperties.OPENSSH_EXTENSIONS.set(server, "fsync@openssh.com=1");
    }
    // With the default of 4, an open that fails in one test can give two files of the next one
    // handle.
    SftpModuleProperties.FILE_HANDLE_SIZE.set(server, 16);
    CoreModuleProperties.TCP_NODELAY.set(server, true);
    server.start();
    client.setHostConfigEntryResolver(HostConfigEntryResolver.EMPTY);
    client.setKeyIdentityProvider(KeyIdentityProvider.EMPTY_KEYS_PROVIDER);
    CoreModuleProperties.TCP_NODELAY.set(client, true);
    client.start();
  }

  /** A local path, as seen through SSHD's own server in that version of the protocol. */
  public static Path show(Path local, int version) throws IOException {
    return show(local, version == 3 ? Storage.SFTP_3 : Storage.SFTP_6);
  }

  /** A local path, as a client sees it that all tests share. */
  static synchronized Path show(Path local, Storage storage) throws IOException {
    if (!SHARED.containsKey(storage)) {
      SHARED.put(storage, new Sftp(storage).connect(local).getFileSystem());
    }
    return SHARED.get(storage).getPath(local.toString());
  }

  /** A local path, as a new session sees it. */
  Path connect(Path local) throws IOException {
    Duration patience = Duration.ofMinutes(1);
    ClientSession session =
        client.connect("test", "127.0.0.1", server.getPort()).verify(patience).getSession();
    session.addPasswordIdentity(secret);
    session.auth().verify(patience);
    return SftpClientFactory.instance()
        .createSftpFileSystem(session, version)
        .getPath(local.toString());
  }

  /** Only SSHD's own server tells what it does. */
  void listen(SftpEventListener listener) {
    subsystem.addSftpEventListener(listener);
  }

  @Override
  public void close() throws IOException {
    client.stop();
    server.stop(true);
  }
}
