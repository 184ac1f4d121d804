package io.github.tarfs.internal.base;

import java.net.Proxy;
import java.net.SocketAddress;

/**
 * An HTTP proxy that a selector hands out with its credentials. An {@code Authenticator} will not
 * do: a client that has one drops the caller's own Authorization header before Java 24.
 */
public final class ProxyWithLogin extends Proxy {
  /** The value of Proxy-Authorization. */
  public final String authorization;

  public ProxyWithLogin(SocketAddress address, String userInfo) {
    super(Type.HTTP, address);
    this.authorization = Urls.basicCredentials(userInfo);
  }
}
