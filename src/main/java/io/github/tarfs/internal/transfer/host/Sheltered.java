package io.github.tarfs.internal.transfer.host;

import io.github.tarfs.internal.base.Causes;
import io.github.tarfs.internal.bytes.Shelter;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs each call to an end of a copy in a {@link Shelter}, where its provider needs that. */
public final class Sheltered implements InvocationHandler {
  private final Object end;

  private Sheltered(Object end) {
    this.end = end;
  }

  public static <T> T on(StorageKind kind, Class<T> type, T end) {
    return kind.breaksOnInterrupt() ? around(type, end) : end;
  }

  private static <T> T around(Class<T> type, T end) {
    return type.cast(
        Proxy.newProxyInstance(
            Sheltered.class.getClassLoader(), new Class<?>[] {type}, new Sheltered(end)));
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments)
      throws IOException {
    if (List.of(method.getParameterTypes()).contains(TreeTarget.Filler.class)) {
      // A filler runs the caller's code, so such a method shelters its own steps.
      return call(method, arguments).result;
    }
    // An interrupted caller can leave only a call that may fail.
    boolean mayFail =
        method.getExceptionTypes().length > 0 && method.getExceptionTypes()[0] == IOException.class;
    Object result =
        Shelter.callOrLeave(() -> call(method, arguments), mayFail ? () -> 0 : null).result;
    if (result instanceof Content content) {
      return around(Content.class, content);
    }
    return result instanceof TreeSource source ? around(TreeSource.class, source) : result;
  }

  private record Returned(@Nullable Object result) {}

  private Returned call(Method method, Object @Nullable [] arguments) throws IOException {
    try {
      return new Returned(method.invoke(end, arguments));
    } catch (IllegalAccessException e) {
      throw new LinkageError(e.getMessage(), e);
    } catch (InvocationTargetException e) {
      throw Causes.rethrown(e.getCause());
    }
  }
}
