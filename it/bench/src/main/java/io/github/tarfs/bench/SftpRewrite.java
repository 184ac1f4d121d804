package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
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
 * Opening an archive of eight members over SFTP, deleting one and closing, beside a download and an
 * upload by SSHD's own streams. A relay on 127.0.0.1 makes each round trip last 40 ms.
 */
final class SftpRewrite {
  private static final int ONE_WAY_MILLIS = 20;
  private static final int MEMBERS = 8;
  private static final int RUNS = 3;
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private SftpRewrite() {}

  /** The median times in ms of the rewrite and of the streams. */
  static double[] race(int mebibytes) throws IOException {
    Path directory = Files.createDirectories(Data.scratch("sftp")).toAbsolutePath();
    Path original = directory.resolve("original.tar");
    try (FileSystem tar = TarFileSystems.create(original)) {
      for (int i = 0; i < MEMBERS; i++) {
        byte[] content = new byte[(mebibytes << 20) / MEMBERS];
        new Random(i).nextBytes(content);
        Files.write(tar.getPath("/" + i), content);
      }
    }
    String secret = UUID.randomUUID().toString();
    InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
    try (SshServer server = SshServer.setUpDefaultServer();
        SshClient client = SshClient.setUpDefaultClient();
        ServerSocket relay = new ServerSocket(0, 1, loopback)) {
      server.setHost("127.0.0.1");
      server.setKeyPairProvider(new SimpleGeneratorHostKeyProvider());
      server.setPasswordAuthenticator((user, password, from) -> password.equals(secret));
      server.setSubsystemFactories(List.of(new SftpSubsystemFactory()));
      CoreModuleProperties.TCP_NODELAY.set(server, true);
      server.start();
      client.setHostConfigEntryResolver(HostConfigEntryResolver.EMPTY);
      client.setKeyIdentityProvider(KeyIdentityProvider.EMPTY_KEYS_PROVIDER);
      CoreModuleProperties.TCP_NODELAY.set(client, true);
      client.start();
      ClientSession session =
          client.connect("bench", "127.0.0.1", relay.getLocalPort()).verify(PATIENCE).getSession();
      try (Socket near = relay.accept();
          Socket far = new Socket(loopback, server.getPort())) {
        delay(near, far);
        delay(far, near);
        session.addPasswordIdentity(secret);
        session.auth().verify(PATIENCE);
        try (FileSystem remote = SftpClientFactory.instance().createSftpFileSystem(session, 3)) {
          return measure(original, remote);
        }
      }
    }
  }

  private static double[] measure(Path original, FileSystem remote) throws IOException {
    Path local = original.resolveSibling("a.tar");
    Path archive = remote.getPath(local.toString());
    double[][] times = new double[2][RUNS];
    for (int run = -1; run < RUNS; run++) {
      Files.copy(original, local, StandardCopyOption.REPLACE_EXISTING);
      long start = System.nanoTime();
      try (InputStream in = Files.newInputStream(archive)) {
        Data.check(Files.size(original), in.transferTo(OutputStream.nullOutputStream()));
      }
      try (OutputStream out = Files.newOutputStream(archive.resolveSibling("copy"))) {
        Files.copy(original, out);
      }
      long copied = System.nanoTime();
      try (FileSystem tar = TarFileSystems.open(archive)) {
        Files.delete(tar.getPath("/0"));
      }
      // The first run warms up, and the second takes its place.
      times[0][Math.max(0, run)] = (System.nanoTime() - copied) / 1e6;
      times[1][Math.max(0, run)] = (copied - start) / 1e6;
      try (var tar = TarFileSystems.open(local)) {
        Data.check(MEMBERS - 1, tar.members().size());
      }
    }
    return Arrays.stream(times)
        .mapToDouble(runs -> Arrays.stream(runs).sorted().toArray()[RUNS / 2])
        .toArray();
  }

  private static void delay(Socket from, Socket to) throws IOException {
    to.setTcpNoDelay(true);
    InputStream in = from.getInputStream();
    OutputStream out = to.getOutputStream();
    new Thread(
            () -> {
              ScheduledExecutorService later = Executors.newSingleThreadScheduledExecutor();
              try {
                byte[] buffer = new byte[1 << 18];
                for (int count; (count = in.read(buffer)) >= 0; ) {
                  byte[] piece = Arrays.copyOf(buffer, count);
                  var unused =
                      later.schedule(
                          () -> {
                            out.write(piece);
                            return null;
                          },
                          ONE_WAY_MILLIS,
                          TimeUnit.MILLISECONDS);
                }
              } catch (IOException e) {
                // The race is over.
              } finally {
                later.shutdownNow();
              }
            })
        .start();
  }
}
