package io.github.tarfs.internal.base;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class RefCountTest {
  private static Closeable failing(String message) {
    return () -> {
      throw new IOException(message);
    };
  }

  @Test
  void aFailureOfTheOuterResourcesDoesNotHideTheFirst() throws IOException {
    RefCount outer = new RefCount(failing("outer"));
    RefCount inner = outer.within(failing("inner"));
    outer.release();
    IOException thrown = assertThrows(IOException.class, inner::release);
    assertEquals("inner", thrown.getMessage());
    assertEquals(
        List.of("outer"),
        Arrays.stream(thrown.getSuppressed()).map(Throwable::getMessage).toList());
  }
}
