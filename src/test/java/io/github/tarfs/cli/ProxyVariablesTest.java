package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.base.ProxyWithLogin;
import io.github.tarfs.internal.base.Urls;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which proxy the variables choose. Nothing here is looked up or connected to. */
class ProxyVariablesTest {
  private static Proxy select(Map<String, String> environment, String url) {
    return new ProxyVariables(environment, ProxySelector.of(null)).select(URI.create(url)).get(0);
  }

  @ParameterizedTest
  @CsvSource({
    "http, http_proxy=a:1 https_proxy=b:2 all_proxy=c:3, a:1",
    "https, http_proxy=a:1 https_proxy=b:2 HTTPS_PROXY=c:3, b:2",
    "https, https_proxy= HTTPS_PROXY=HTTP://c:3/, c:3",
    "https, http_proxy=a:1, direct",
    "http, HTTP_PROXY=a:1, direct",
    "http, ALL_PROXY=http://c, c:1080",
    "http, http_proxy=[::1]:8, [::1]:8",
    "http, http_proxy=a:1 NO_PROXY=h.invalid, direct",
    "http, http_proxy=a:1 NO_PROXY=h.invalid no_proxy=other, a:1",
    "http, all_proxy=socks5://a no_proxy=*, direct"
  })
  void theVariablesRankAsInCurl(String scheme, String variables, String expected) {
    Map<String, String> environment = new HashMap<>();
    for (String variable : variables.split(" ", -1)) {
      environment.put(variable.split("=", 2)[0], variable.split("=", 2)[1]);
    }
    assertEquals(
        expected,
        select(environment, scheme + "://h.invalid/a").address() instanceof InetSocketAddress at
            ? at.getHostString() + ":" + at.getPort()
            : "direct");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a.b.invalid  | b.invalid              | true
          b.invalid    | .b.invalid             | true
          A.b.invalid. | x, y  B.INVALID.       | true
          ab.invalid   | b.invalid              | false
          b.invalid    | a.b.invalid,,          | false
          b.invalid    | x,*                    | false
          127.0.0.1    | x                      | false
          127.0.0.1    | 127.0.0.1              | true
          127.0.0.1    | 0.0.1,127.0.0.10,::1   | false
          127.1.2.3    | 127.0.0.0/8            | true
          127.1.2.3    | 127.1.2.4/30           | false
          127.1.2.3    | 127.1.2.3/33,a/b,1:2,/ | false
          [::1]        | 0:0::1                 | true
          [::1]        | ::/127                 | true
          [::1]        | ::2/127,127.0.0.1      | false
          """)
  void noProxyTakesDomainsAddressesAndRanges(String host, String list, boolean direct) {
    Proxy proxy = select(Map.of("http_proxy", "a:1", "no_proxy", list), "http://" + host + ":8/a");
    assertEquals(direct, proxy.equals(Proxy.NO_PROXY));
  }

  @ParameterizedTest
  @CsvSource({"http://me:a%40b+c@p:1, me:a@b+c", "me:5%!#@p, me:5%!#", "me@p, me:"})
  void aLoginIsDecoded(String value, String login) {
    ProxyWithLogin proxy = (ProxyWithLogin) select(Map.of("http_proxy", value), "http://h.invalid");
    assertEquals(Urls.basicCredentials(login), proxy.authorization);
  }

  @ParameterizedTest
  @ValueSource(strings = {"socks5://me:secret@p", "https://p", "me:secret@p:99999", "secret p"})
  void aProxyThatCannotBeUsedIsNotPassedBy(String value) {
    String message =
        assertThrows(
                IllegalArgumentException.class,
                () -> select(Map.of("ALL_PROXY", value), "https://h.invalid"))
            .getMessage();
    assertTrue(message.startsWith("ALL_PROXY must name a plain HTTP proxy"), message);
    assertFalse(message.contains("secret"), message);
  }
}
