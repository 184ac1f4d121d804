package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.volume.OpenFile;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.channels.FileChannel;
import java.util.Objects;

/**
 * Makes channels that have {@code map(MapMode, long, long, Arena)}. Source for Java 17 cannot name
 * the types in that signature, so this class writes the class file of the following:
 *
 * <pre>{@code
 * class TarFileChannelWithArena extends TarFileChannel {
 *   // A constructor that passes its arguments on.
 *
 *   public MemorySegment map(MapMode mode, long at, long size, Arena arena) {
 *     return (MemorySegment) ArenaChannels.map(this, mode, at, size, arena);
 *   }
 * }
 * }</pre>
 */
final class ArenaChannels {
  private static final String ARENA = "java.lang.foreign.Arena";
  private static final String SEGMENT = "java.lang.foreign.MemorySegment";

  // From chapters 4 and 6 of the Java Virtual Machine Specification.
  private static final int MAGIC = 0xcafebabe;
  private static final int JAVA_17 = 61;
  private static final int UTF8 = 1;
  private static final int CLASS = 7;
  private static final int METHOD = 10;
  private static final int NAME_AND_TYPE = 12;
  private static final int ILOAD = 0x15;
  private static final int LLOAD = 0x16;
  private static final int ALOAD = 0x19;
  private static final int ARETURN = 0xb0;
  private static final int RETURN = 0xb1;
  private static final int INVOKESPECIAL = 0xb7;
  private static final int INVOKESTATIC = 0xb8;
  private static final int CHECKCAST = 0xc0;

  /** The most stack and local slots that either method needs. */
  private static final int SLOTS = 7;

  private static final Constructor<?> CONSTRUCTOR = define();

  private final ByteArrayOutputStream poolBytes = new ByteArrayOutputStream();
  private final DataOutputStream pool = new DataOutputStream(poolBytes);
  private int constants;

  private ArenaChannels() {}

  static FileChannel open(FileSystemCore core, OpenFile file, OpenMode mode) {
    try {
      return (FileChannel) CONSTRUCTOR.newInstance(core, file, mode, true);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot make a channel", e);
    }
  }

  /** What the written class calls. */
  static Object map(
      TarFileChannel channel, FileChannel.MapMode mode, long at, long size, Object arena)
      throws IOException {
    Objects.requireNonNull(arena);
    return channel.mapWith(
        (file, how, position, length) -> {
          try {
            return overload().invoke(file, how, position, length, arena);
          } catch (InvocationTargetException e) {
            if (e.getCause() instanceof RuntimeException unchecked) {
              throw unchecked;
            } else if (e.getCause() instanceof Error error) {
              throw error;
            }
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
          } catch (ReflectiveOperationException e) {
            throw new LinkageError("cannot map into an arena", e);
          }
        },
        mode,
        at,
        size);
  }

  private static Method overload() throws ReflectiveOperationException {
    return FileChannel.class.getMethod(
        "map", FileChannel.MapMode.class, long.class, long.class, Class.forName(ARENA));
  }

  private static Constructor<?> define() {
    try {
      return MethodHandles.lookup()
          .defineClass(new ArenaChannels().classFile())
          .getConstructors()[0];
    } catch (IOException | ReflectiveOperationException e) {
      throw new LinkageError("cannot define a channel that maps into an arena", e);
    }
  }

  private byte[] classFile() throws IOException, ClassNotFoundException {
    String parent = TarFileChannel.class.getName();
    MethodType constructor =
        MethodType.methodType(
            void.class, FileSystemCore.class, OpenFile.class, OpenMode.class, boolean.class);
    MethodType overload =
        MethodType.methodType(
            Class.forName(SEGMENT),
            FileChannel.MapMode.class,
            long.class,
            long.class,
            Class.forName(ARENA));
    MethodType target =
        overload
            .changeReturnType(Object.class)
            .changeParameterType(3, Object.class)
            .insertParameterTypes(0, TarFileChannel.class);
    int superCall = method(parent, "<init>", constructor);
    int mapCall = method(ArenaChannels.class.getName(), "map", target);
    int segment = type(SEGMENT);

    ByteArrayOutputStream bodyBytes = new ByteArrayOutputStream();
    DataOutputStream body = new DataOutputStream(bodyBytes);
    // No flags, the two names, no interfaces, no fields, and two methods.
    writeShorts(body, 0, type(parent + "WithArena"), type(parent), 0, 0, 2);
    writeMethod(
        body,
        "<init>",
        constructor,
        new int[] {
          ALOAD, 0, ALOAD, 1, ALOAD, 2, ALOAD, 3, ILOAD, 4, INVOKESPECIAL, 0, superCall, RETURN
        });
    writeMethod(
        body,
        "map",
        overload,
        new int[] {
          ALOAD,
          0,
          ALOAD,
          1,
          LLOAD,
          2,
          LLOAD,
          4,
          ALOAD,
          6,
          INVOKESTATIC,
          0,
          mapCall,
          CHECKCAST,
          0,
          segment,
          ARETURN
        });
    writeShorts(body, 0); // no attributes

    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.writeInt(MAGIC);
    writeShorts(out, 0, JAVA_17, constants + 1);
    poolBytes.writeTo(out);
    bodyBytes.writeTo(out);
    return bytes.toByteArray();
  }

  private void writeMethod(DataOutputStream out, String name, MethodType type, int[] code)
      throws IOException {
    writeShorts(
        out, Modifier.PUBLIC, text(name), text(type.toMethodDescriptorString()), 1, text("Code"));
    out.writeInt(4 * Short.BYTES + Integer.BYTES + code.length);
    writeShorts(out, SLOTS, SLOTS);
    out.writeInt(code.length);
    for (int unit : code) {
      out.writeByte(unit);
    }
    writeShorts(out, 0, 0); // no handlers and no attributes
  }

  private int text(String text) throws IOException {
    pool.writeByte(UTF8);
    pool.writeUTF(text);
    return ++constants;
  }

  private int type(String name) throws IOException {
    return constant(CLASS, text(name.replace('.', '/')));
  }

  private int method(String owner, String name, MethodType type) throws IOException {
    return constant(
        METHOD,
        type(owner),
        constant(NAME_AND_TYPE, text(name), text(type.toMethodDescriptorString())));
  }

  private int constant(int tag, int... references) throws IOException {
    pool.writeByte(tag);
    writeShorts(pool, references);
    return ++constants;
  }

  private static void writeShorts(DataOutputStream out, int... values) throws IOException {
    for (int value : values) {
      out.writeShort(value);
    }
  }
}
