package io.github.tarfs.internal.location;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.ChannelOnlyFileSystem;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.sshd.client.SshClient;
import org.apache.sshd.client.config.hosts.HostConfigEntryResolver;
import org.apache.sshd.client.session.ClientSession;
import org.apache.sshd.common.file.virtualfs.VirtualFileSystemFactory;
import org.apache.sshd.common.keyprovider.KeyIdentityProvider;
import org.apache.sshd.server.SshServer;
import org.apache.sshd.server.keyprovider.SimpleGeneratorHostKeyProvider;
import org.apache.sshd.sftp.client.SftpClientFactory;
import org.apache.sshd.sftp.server.SftpSubsystemFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Archives inside others, on other providers, and behind channels, streams and arrays. */
class ArchiveSourcesTest {
  private static final Map<String, String> CHANGED = Map.of("kept", "1", "added", "3");
  private static final TarOptions WRITABLE =
      TarOptions.defaults().withAccessMode(TarOptions.AccessMode.READ_WRITE);

  @TempDir Path temp;

  private static Path make(Path archive) throws IOException {
    return Trees.archive(archive, "kept", "1", "gone", "2");
  }

  /** An append and a rewrite, with a reader open across both. */
  private static void change(TarFileSystem tar) throws IOException {
    try (InputStream gone = Files.newInputStream(tar.getPath("gone"))) {
      Files.writeString(tar.getPath("added"), "3");
      tar.commit();
      Files.delete(tar.getPath("gone"));
      tar.commit();
      assertEquals('2', gone.read());
    }
    assertEquals(CHANGED, Trees.contents(tar.getPath("/")));
  }

  private static void change(Path archive) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      change(tar);
    }
  }

  @Test
  void aNestedPlainArchiveIsReadInPlaceThroughALink() throws IOException {
    Path image = temp.resolve("image.tar");
    try (TarFileSystem outer = TarFileSystems.create(image)) {
      Files.createDirectories(outer.getPath("blobs"));
      try (TarFileSystem layer = TarFileSystems.create(outer.getPath("blobs/1"))) {
        Files.write(layer.getPath("big"), Trees.randomBytes(1, 8 << 20));
        Files.writeString(layer.getPath("small"), "found");
      }
      Files.createSymbolicLink(outer.getPath("layer.tar"), outer.getPath("blobs/1"));
    }
    ChannelOnlyFileSystem remote = new ChannelOnlyFileSystem();
    try (TarFileSystem outer = TarFileSystems.open(remote.show(image));
        TarFileSystem layer = TarFileSystems.open(outer.getPath("layer.tar"))) {
      assertEquals("found", Files.readString(layer.getPath("small")));
      assertTrue(layer.isReadOnly());
    }
    assertTrue(remote.bytesRead.get() < 200_000, remote.bytesRead + " bytes read");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar b.tar", "a.tar b.tgz", "a.tar.xz b.tar", "a.tgz b.tar.zst"})
  void changesToANestedArchiveReachTheOuterOne(String names) throws IOException {
    Path outerFile = temp.resolve(names.substring(0, names.indexOf(' ')));
    String innerName = names.substring(names.indexOf(' ') + 1);
    try (TarFileSystem outer = TarFileSystems.create(outerFile)) {
      make(outer.getPath(innerName));
    }
    try (TarFileSystem outer = TarFileSystems.open(outerFile)) {
      change(outer.getPath(innerName));
    }
    Tools.run(temp, "tar", "-xf", outerFile);
    assertEquals(2, Trees.contents(temp).size(), "the outer archive holds nothing else");
    assertEquals("kept\nadded\n", Tools.run(temp, "tar", "-tf", innerName));
    assertEquals(CHANGED, Trees.contentsOfArchive(temp.resolve(innerName)));
  }

  @Test
  void closingTheOuterArchiveCommitsAnInnerOneLeftOpen() throws IOException {
    Tools.require("tar");
    TarFileSystem inner;
    try (TarFileSystem outer = TarFileSystems.create(temp.resolve("a.tar"))) {
      inner = TarFileSystems.create(outer.getPath("b.tar"));
      Files.writeString(inner.getPath("f"), "x");
    }
    assertFalse(inner.isOpen());
    assertEquals("x", Tools.run(temp, "sh", "-c", "tar -xOf a.tar b.tar | tar -xOf - f"));
  }

  @Test
  void aNestedUriOpensAndCommitsTheArchivesAroundIt() throws IOException {
    Tools.require("tar", "gzip");
    Path file = temp.resolve("a.tar");
    try (TarFileSystem a = TarFileSystems.create(file);
        TarFileSystem b = TarFileSystems.create(a.getPath("b.tgz"))) {
      make(b.getPath("c.tar"));
    }
    URI uri = URI.create("tar:tar:tar:" + file.toUri() + "!/b.tgz!/c.tar!/");
    try (TarFileSystem c = (TarFileSystem) FileSystems.newFileSystem(uri, Map.of())) {
      change(c);
      assertEquals(
          "3",
          Tools.run(
              temp,
              "sh",
              "-c",
              "tar -xOf a.tar --occurrence=3 b.tgz | tar -xzOf - c.tar | tar -xOf - added"));
    }
  }

  @Test
  void insideAZip() throws IOException {
    Path zipFile = temp.resolve("a.zip");
    try (FileSystem zip = FileSystems.newFileSystem(zipFile, Map.of("create", "true"))) {
      make(zip.getPath("a.tar"));
    }
    try (FileSystem zip = FileSystems.newFileSystem(zipFile)) {
      change(zip.getPath("a.tar"));
    }
    try (FileSystem zip = FileSystems.newFileSystem(zipFile)) {
      assertEquals(1, Trees.contents(zip.getPath("/")).size());
      Trees.assertEveryReaderFinds(
          CHANGED, Files.copy(zip.getPath("a.tar"), temp.resolve("a.tar")));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz"})
  void behindAChannel(String name) throws IOException {
    Path archive = make(temp.resolve(name));
    try (TarFileSystem tar = TarFileSystems.open(Files.newByteChannel(archive))) {
      assertTrue(tar.isReadOnly());
      assertEquals("1", Files.readString(tar.getPath("kept")));
    }
    SeekableByteChannel channel = Files.newByteChannel(archive, READ, WRITE);
    try (TarFileSystem tar = TarFileSystems.open(channel)) {
      change(tar);
    }
    assertFalse(channel.isOpen());
    Trees.assertEveryReaderFinds(CHANGED, archive);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz"})
  void aStreamOrArrayIsChangedOnlyOnRequestAndNeverInPlace(String name) throws IOException {
    Path archive = make(temp.resolve(name));
    byte[] bytes = Files.readAllBytes(archive);
    try (InputStream in = Files.newInputStream(archive);
        TarFileSystem tar = TarFileSystems.open(in)) {
      assertEquals("1", Files.readString(tar.getPath("kept")));
      assertThrows(ReadOnlyFileSystemException.class, () -> Files.delete(tar.getPath("kept")));
    }
    try (InputStream in = Files.newInputStream(archive);
        TarFileSystem tar = TarFileSystems.open(in, WRITABLE)) {
      change(tar);
    }
    Path copy = temp.resolve("copy-" + name);
    try (TarFileSystem tar = TarFileSystems.open(bytes, WRITABLE);
        OutputStream out = Files.newOutputStream(copy)) {
      change(tar);
      tar.writeTo(out);
    }
    assertArrayEquals(Files.readAllBytes(archive), bytes);
    Trees.assertEveryReaderFinds(CHANGED, copy);
  }

  @Test
  void aLongStreamGoesToTemporarySpaceWithinItsLimit() throws IOException {
    Path archive = temp.resolve("a.tar");
    byte[] big = Trees.randomBytes(1, 9 << 20);
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Files.write(tar.getPath("big"), big);
    }
    try (InputStream in = Files.newInputStream(archive);
        TarFileSystem tar = TarFileSystems.open(in)) {
      assertArrayEquals(big, Files.readAllBytes(tar.getPath("big")));
    }
    try (InputStream in = Files.newInputStream(archive)) {
      TarOptions small = TarOptions.defaults().withMaxExpandedBytes(1 << 20);
      assertTrue(
          assertThrows(IOException.class, () -> TarFileSystems.open(in, small))
              .getMessage()
              .contains("maxExpandedBytes"));
    }
  }

  @Test
  @Tag("slow")
  void overSftp() throws IOException {
    Path served = Files.createDirectory(temp.resolve("served"));
    try (TarFileSystem tar = TarFileSystems.create(served.resolve("large.tar"))) {
      for (int i = 0; i < 100; i++) {
        Files.write(tar.getPath("big" + i), new byte[10 << 20]);
      }
      Files.writeString(tar.getPath("small"), "found");
    }
    try (SshServer server = SshServer.setUpDefaultServer();
        SshClient client = SshClient.setUpDefaultClient()) {
      server.setHost("127.0.0.1");
      server.setKeyPairProvider(new SimpleGeneratorHostKeyProvider());
      server.setPasswordAuthenticator((user, password, session) -> password.equals("test"));
      server.setSubsystemFactories(List.of(new SftpSubsystemFactory()));
      server.setFileSystemFactory(new VirtualFileSystemFactory(served));
      server.start();
      client.setHostConfigEntryResolver(HostConfigEntryResolver.EMPTY);
      client.setKeyIdentityProvider(KeyIdentityProvider.EMPTY_KEYS_PROVIDER);
      client.start();
      Duration patience = Duration.ofMinutes(1);
      try (ClientSession session =
          client.connect("test", "127.0.0.1", server.getPort()).verify(patience).getSession()) {
        session.addPasswordIdentity("test");
        session.auth().verify(patience);
        try (FileSystem sftp = SftpClientFactory.instance().createSftpFileSystem(session)) {
          for (int i = 0; i < 2; i++) {
            try (TarFileSystem tar =
                TarFileSystems.open(
                    sftp.getPath("/large.tar"), TarOptions.defaults().withIndex(true))) {
              assertEquals("found", Files.readString(tar.getPath("small")));
              assertEquals(10 << 20, Files.size(tar.getPath("big99")));
              assertEquals(List.of(), tar.warnings());
            }
          }
          change(make(sftp.getPath("/a.tar")));
          change(make(sftp.getPath("/a.tgz")));
        }
      }
    }
    Trees.assertEveryReaderFinds(CHANGED, served.resolve("a.tar"));
    Trees.assertEveryReaderFinds(CHANGED, served.resolve("a.tgz"));
  }
}
