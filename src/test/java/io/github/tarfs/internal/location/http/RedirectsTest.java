package io.github.tarfs.internal.location.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.net.URI;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RedirectsTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      textBlock =
          """
          /café.tar               -> http://h.invalid/caf%C3%A9.tar
          /caf%C3%A9.tar          -> http://h.invalid/caf%C3%A9.tar
          a[1] b.tar              -> http://h.invalid/d/a%5B1%5D%20b.tar
          ../x|{y}^`"<>\\\\         -> http://h.invalid/x%7C%7By%7D%5E%60%22%3C%3E%5C%5C
          /100%.tar?p=5%&q=%2F    -> http://h.invalid/100%25.tar?p=5%25&q=%2F
          ?k[]=é|+/?#a#[b         -> http://h.invalid/d/a.tar?k[]=%C3%A9%7C+/?
          ../../../x/..y          -> http://h.invalid/x/..y
          //other.invalid         -> http://other.invalid/
          HTTPS://[::1]:8443/[x]  -> https://[::1]:8443/%5Bx%5D
          ftp://h.invalid/a       -> null
          http://bad host/a       -> null
          """)
  void whatIsIllegalIsEscapedOnce(String location, String expected) {
    String received = new String(location.getBytes(UTF_8), ISO_8859_1);
    assertEquals(
        expected,
        String.valueOf(Redirects.resolve(URI.create("http://h.invalid/d/a.tar?old"), received)));
  }
}
