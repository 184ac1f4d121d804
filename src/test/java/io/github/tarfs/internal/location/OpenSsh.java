package io.github.tarfs.internal.location;

import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.apache.sshd.server.Environment;
import org.apache.sshd.server.ExitCallback;
import org.apache.sshd.server.channel.ChannelSession;
import org.apache.sshd.server.command.Command;
import org.apache.sshd.server.subsystem.SubsystemFactory;

/**
 * OpenSSH's own sftp-server, behind an SSH server of the tests. It is run as sshd would run it, but
 * as the current user, so it needs no account and no configuration. It ends with its input.
 */
final class OpenSsh implements SubsystemFactory {
  private final String program =
      Stream.of("/usr/lib/openssh", "/usr/libexec/openssh", "/usr/libexec", "/usr/lib/ssh")
          .map(directory -> directory + "/sftp-server")
          .filter(file -> Files.isExecutable(Path.of(file)))
          .findFirst()
          .orElse("sftp-server");

  OpenSsh() throws IOException {
    Tools.require(program);
  }

  @Override
  public String getName() {
    return "sftp";
  }

  @Override
  public Command createSubsystem(ChannelSession channel) {
    return new Command() {
      private InputStream requests;
      private OutputStream replies;
      private Process process;

      @Override
      public void setInputStream(InputStream in) {
        requests = in;
      }

      @Override
      public void setOutputStream(OutputStream out) {
        replies = out;
      }

      @Override
      public void setErrorStream(OutputStream err) {}

      @Override
      public void setExitCallback(ExitCallback callback) {}

      @Override
      public void start(ChannelSession session, Environment environment) throws IOException {
        process =
            new ProcessBuilder(program).redirectError(ProcessBuilder.Redirect.DISCARD).start();
        pump(requests, process.getOutputStream());
        pump(process.getInputStream(), replies);
      }

      @Override
      public void destroy(ChannelSession session) {
        if (process != null) {
          process.destroy();
        }
      }
    };
  }

  private static void pump(InputStream from, OutputStream to) {
    Thread thread =
        new Thread(
            () ->
                IOUtils.closeQuietly(
                    () -> {
                      try (to) {
                        byte[] buffer = new byte[1 << 16];
                        for (int count; (count = from.read(buffer)) >= 0; to.flush()) {
                          to.write(buffer, 0, count);
                        }
                      }
                    }),
            "sftp-server");
    thread.setDaemon(true);
    thread.start();
  }
}
