package io.github.tarfs.internal.nio;

import static io.github.tarfs.internal.nio.Difference.ACCESS_TIME_IS_DROPPED_BESIDE_A_MODIFICATION_TIME;
import static io.github.tarfs.internal.nio.Difference.ANY_SETTABLE_ATTRIBUTE_CAN_BE_INITIAL;
import static io.github.tarfs.internal.nio.Difference.DIRECTORY_HAS_SIZE_0_AND_ONE_LINK;
import static io.github.tarfs.internal.nio.Difference.DIRECTORY_TIME_IGNORES_CHILDREN;
import static io.github.tarfs.internal.nio.Difference.EVERY_OWNER_NAME_IS_KNOWN;
import static io.github.tarfs.internal.nio.Difference.JIMFS_ATTRIBUTES;
import static io.github.tarfs.internal.nio.Difference.JIMFS_EXCEPTIONS;
import static io.github.tarfs.internal.nio.Difference.MODES_NEVER_BLOCK_ACCESS;
import static io.github.tarfs.internal.nio.Difference.NEW_ENTRY_HAS_IDS_0_AND_NO_NAMES;
import static io.github.tarfs.internal.nio.Difference.NO_UMASK;
import static io.github.tarfs.internal.nio.Difference.TAR_VIEW_INSTEAD_OF_UNIX;
import static io.github.tarfs.internal.nio.Difference.TIMES_ROUND_DOWN_TO_SECONDS;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.attribute.UserPrincipal;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.nio.file.attribute.UserPrincipalNotFoundException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The attribute views, by type and by name. */
class AttributeContractTest extends Contract {
  private static final FileTime LATER = FileTime.fromMillis(1_200_000_000_000L);
  private static final Set<String> BASIC =
      Set.of(
          "size",
          "lastModifiedTime",
          "lastAccessTime",
          "creationTime",
          "fileKey",
          "isDirectory",
          "isRegularFile",
          "isSymbolicLink",
          "isOther");

  private static String mode(Path path) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
  }

  private static FileAttribute<Object> attribute(String name, Object value) {
    record Given(String name, Object value) implements FileAttribute<Object> {}
    return new Given(name, value);
  }

  private static List<Boolean> kinds(Path path, LinkOption... options) throws IOException {
    BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class, options);
    return List.of(file.isRegularFile(), file.isDirectory(), file.isSymbolicLink(), file.isOther());
  }

  @Test
  void kindsOfFile() throws IOException {
    assertEquals(List.of(true, false, false, false), kinds(link));
    assertEquals(List.of(false, true, false, false), kinds(dirLink));
    assertEquals(List.of(false, false, true, false), kinds(link, NOFOLLOW_LINKS));
    refused(NoSuchFileException.class, dangling, () -> kinds(dangling));
    unless(JIMFS_EXCEPTIONS);
    assertThrows(NullPointerException.class, () -> kinds(file, (LinkOption) null));
  }

  @Test
  void belowAFile() {
    Path below = at("file/x");
    assertThrows(FileSystemException.class, () -> kinds(below));
    if (has(Difference.BELOW_A_FILE_IS_ALWAYS_NOT_A_DIRECTORY)) {
      refused(FileSystemException.class, below, () -> kinds(below));
    }
  }

  @Test
  void namesAndTypesAgree() throws IOException {
    PosixFileAttributes typed = Files.readAttributes(file, PosixFileAttributes.class);
    assertEquals(BASIC, Files.readAttributes(file, "*").keySet());
    assertEquals(BASIC.size() + 3, Files.readAttributes(file, "posix:*").size());
    assertEquals(
        Map.of("size", 10L, "lastModifiedTime", THEN, "fileKey", typed.fileKey()),
        Files.readAttributes(file, "basic:size,lastModifiedTime,fileKey"));
    assertEquals(
        Map.of("owner", typed.owner(), "group", typed.group(), "permissions", typed.permissions()),
        Files.readAttributes(file, "posix:owner,group,permissions"));
    assertEquals(Map.of("owner", Files.getOwner(file)), Files.readAttributes(file, "owner:*"));
    assertEquals("rw-r-----", mode(file));
  }

  @Test
  void attributesAreASnapshot() throws IOException {
    PosixFileAttributes before = Files.readAttributes(file, PosixFileAttributes.class);
    Files.writeString(file, "x");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
    assertEquals(10, before.size());
    assertEquals(THEN, before.lastModifiedTime());
    assertEquals("rw-r-----", PosixFilePermissions.toString(before.permissions()));
    assertNotEquals(THEN, Files.getLastModifiedTime(file));
  }

  @Test
  void badNamesAndValues() {
    assertThrows(UnsupportedOperationException.class, () -> Files.readAttributes(file, "acl:*"));
    assertThrows(UnsupportedOperationException.class, () -> Files.setAttribute(file, "no:x", 1));
    assertThrows(IllegalArgumentException.class, () -> Files.getAttribute(file, "nothing"));
    assertThrows(IllegalArgumentException.class, () -> Files.readAttributes(file, "basic:"));
    assertThrows(IllegalArgumentException.class, () -> Files.getAttribute(file, "permissions"));
    assertThrows(IllegalArgumentException.class, () -> Files.setAttribute(file, "size", 1L));
    refused(NoSuchFileException.class, missing, () -> Files.setLastModifiedTime(missing, THEN));
    unless(JIMFS_EXCEPTIONS);
    assertThrows(IllegalArgumentException.class, () -> Files.readAttributes(file, ":size"));
    assertThrows(IllegalArgumentException.class, () -> Files.setAttribute(file, "nothing", 1));
    assertThrows(ClassCastException.class, () -> Files.setAttribute(file, "lastModifiedTime", 1L));
    assertThrows(
        ClassCastException.class, () -> Files.setAttribute(file, "posix:permissions", Set.of("x")));
    assertThrows(NullPointerException.class, () -> Files.setOwner(file, null));
  }

  @Test
  void viewsAreLazyAndNamed() throws IOException {
    Map.of(
            "basic",
            BasicFileAttributeView.class,
            "owner",
            FileOwnerAttributeView.class,
            "posix",
            PosixFileAttributeView.class,
            "user",
            UserDefinedFileAttributeView.class)
        .forEach(
            (name, type) -> {
              assertEquals(name, Files.getFileAttributeView(missing, type).name());
              assertTrue(root.getFileSystem().supportedFileAttributeViews().contains(name));
            });
    assertNull(Files.getFileAttributeView(file, AclFileAttributeView.class));
    BasicFileAttributeView view = Files.getFileAttributeView(missing, BasicFileAttributeView.class);
    refused(NoSuchFileException.class, missing, view::readAttributes);
    Files.writeString(missing, "abc");
    assertEquals(3, view.readAttributes().size());
    Set<String> views = root.getFileSystem().supportedFileAttributeViews();
    assertEquals(has(TAR_VIEW_INSTEAD_OF_UNIX), views.contains("tar"));
    assertEquals(!has(TAR_VIEW_INSTEAD_OF_UNIX), views.contains("unix"));
  }

  @Test
  void timesAreSetOneByOne() throws IOException {
    BasicFileAttributeView view = Files.getFileAttributeView(link, BasicFileAttributeView.class);
    view.setTimes(null, null, null);
    view.setTimes(null, LATER, null);
    assertEquals(
        Map.of("lastModifiedTime", THEN, "lastAccessTime", LATER),
        Files.readAttributes(file, "lastModifiedTime,lastAccessTime"));
    Files.setAttribute(file, "posix:lastModifiedTime", LATER);
    assertEquals(LATER, Files.getLastModifiedTime(file));
    Files.setAttribute(file, "creationTime", FileTime.fromMillis(0));
    unless(JIMFS_ATTRIBUTES);
    assertNotEquals(FileTime.fromMillis(0), Files.getAttribute(file, "creationTime"));
  }

  @Test
  void bothTimesAtOnceAndFractions() throws IOException {
    Files.getFileAttributeView(file, BasicFileAttributeView.class).setTimes(LATER, THEN, null);
    assertEquals(
        has(ACCESS_TIME_IS_DROPPED_BESIDE_A_MODIFICATION_TIME) ? LATER : THEN,
        Files.getAttribute(file, "lastAccessTime"));
    FileTime fraction = FileTime.fromMillis(THEN.toMillis() + 999);
    Files.setLastModifiedTime(file, fraction);
    assertEquals(
        has(TIMES_ROUND_DOWN_TO_SECONDS) ? THEN : fraction, Files.getLastModifiedTime(file));
  }

  @Test
  void aLinkHasATimeOfItsOwn() throws IOException {
    Files.setAttribute(link, "lastModifiedTime", LATER, NOFOLLOW_LINKS);
    assertEquals(LATER, Files.getLastModifiedTime(link, NOFOLLOW_LINKS));
    assertEquals(THEN, Files.getLastModifiedTime(link));
  }

  @Test
  void directories() throws IOException {
    Files.createFile(at("dir/new"));
    assertEquals(has(DIRECTORY_TIME_IGNORES_CHILDREN), Files.getLastModifiedTime(dir).equals(THEN));
    if (has(DIRECTORY_HAS_SIZE_0_AND_ONE_LINK)) {
      assertEquals(Map.of("size", 0L, "nlink", 1), Files.readAttributes(dir, "tar:size,nlink"));
    }
  }

  @Test
  void permissionsAndAccess() throws IOException {
    assertTrue(Files.isReadable(file) && Files.isExecutable(dir));
    assertEquals(!isReadOnly(), Files.isWritable(file));
    assertFalse(Files.isReadable(missing));
    Files.setPosixFilePermissions(link, PosixFilePermissions.fromString("rwxrw---x"));
    assertEquals("rwxrw---x", mode(file));
    assertTrue(Files.isExecutable(file));
    Files.setAttribute(file, "posix:permissions", Set.of());
    assertEquals("---------", mode(file));
    // On the default file system this depends on who runs the test.
    if (has(MODES_NEVER_BLOCK_ACCESS)) {
      assertHolds("x", Files.writeString(file, "x"));
    }
    unless(JIMFS_ATTRIBUTES);
    refused(
        AccessDeniedException.class,
        file,
        () -> root.getFileSystem().provider().checkAccess(file, AccessMode.EXECUTE));
  }

  @Test
  void settingPermissionsClearsTheSpecialBits() throws IOException {
    unless(JIMFS_ATTRIBUTES);
    String name = has(TAR_VIEW_INSTEAD_OF_UNIX) ? "tar:mode" : "unix:mode";
    Files.setAttribute(file, name, 04750);
    assertEquals(04750, (int) Files.getAttribute(file, name) & 07777);
    Files.setPosixFilePermissions(file, Files.getPosixFilePermissions(file));
    assertEquals(0750, (int) Files.getAttribute(file, name) & 07777);
  }

  @Test
  void initialAttributes() throws IOException {
    FileAttribute<?> own =
        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------"));
    assertEquals("rwx------", mode(Files.createFile(at("a"), own)));
    assertEquals("rwx------", mode(Files.createDirectory(at("b"), own)));
    Files.newByteChannel(file, Set.of(WRITE, CREATE), own).close();
    assertEquals("rw-r-----", mode(file));
    assertThrows(
        UnsupportedOperationException.class, () -> Files.createFile(missing, attribute("no:x", 1)));
    unless(JIMFS_ATTRIBUTES);
    assertThrows(
        UnsupportedOperationException.class,
        () -> Files.createFile(missing, attribute("size", 1L)));
    assertTrue(Files.notExists(missing));
    FileAttribute<?> time = attribute("lastModifiedTime", THEN);
    if (has(ANY_SETTABLE_ATTRIBUTE_CAN_BE_INITIAL)) {
      assertEquals(THEN, Files.getLastModifiedTime(Files.createFile(missing, time)));
    } else {
      assertThrows(UnsupportedOperationException.class, () -> Files.createFile(missing, time));
    }
  }

  @Test
  void newEntries() throws IOException {
    assertTrue(mode(Files.createFile(missing)).matches("rw-..-..-"));
    if (has(NO_UMASK)) {
      Path open =
          Files.createFile(
              at("a"), attribute("posix:permissions", EnumSet.allOf(PosixFilePermission.class)));
      assertEquals("rwxrwxrwx", mode(Files.copy(open, at("b"))));
      assertEquals(List.of("rw-r--r--", "rwxr-xr-x"), List.of(mode(missing), mode(empty)));
    }
    if (has(NEW_ENTRY_HAS_IDS_0_AND_NO_NAMES)) {
      assertEquals(Map.of("uid", 0L, "gid", 0L), Files.readAttributes(missing, "tar:uid,gid"));
      assertEquals("0", Files.getOwner(missing).getName());
    }
  }

  @Test
  void owners() throws IOException {
    UserPrincipalLookupService names = root.getFileSystem().getUserPrincipalLookupService();
    PosixFileAttributeView view = Files.getFileAttributeView(file, PosixFileAttributeView.class);
    UserPrincipal owner = names.lookupPrincipalByName(view.getOwner().getName());
    GroupPrincipal group =
        names.lookupPrincipalByGroupName(view.readAttributes().group().getName());
    view.setOwner(owner);
    view.setGroup(group);
    assertEquals(
        Map.of("owner", owner, "group", group), Files.readAttributes(file, "posix:owner,group"));
    if (has(EVERY_OWNER_NAME_IS_KNOWN)) {
      Files.setOwner(file, names.lookupPrincipalByName("no-such-user"));
      assertEquals("no-such-user", Files.getOwner(file).getName());
    } else {
      assertThrows(
          UserPrincipalNotFoundException.class, () -> names.lookupPrincipalByName("no-such-user"));
    }
    unless(JIMFS_ATTRIBUTES);
    assertThrows(IOException.class, () -> view.setOwner(group));
  }

  @Test
  void extendedAttributes() throws IOException {
    assumeTrue(
        subject != Subject.DEFAULT || Files.getFileStore(file).supportsFileAttributeView("user"));
    UserDefinedFileAttributeView view =
        Files.getFileAttributeView(file, UserDefinedFileAttributeView.class);
    ByteBuffer value = bytes("\0\n=ÿ");
    assertEquals(4, view.write("a=b", value));
    assertFalse(value.hasRemaining());
    Files.setAttribute(file, "user:empty", new byte[0]);
    assertEquals(Set.of("a=b", "empty"), Set.copyOf(view.list()));
    assertEquals(List.of(4, 0), List.of(view.size("a=b"), view.size("empty")));
    ByteBuffer read = ByteBuffer.allocate(9);
    assertEquals(4, view.read("a=b", read));
    assertEquals("\0\n=ÿ", text(read));
    Files.copy(file, missing, COPY_ATTRIBUTES);
    assertArrayEquals(bytes("\0\n=ÿ").array(), (byte[]) Files.getAttribute(missing, "user:a=b"));
    assertEquals(Map.of(), Files.readAttributes(Files.copy(file, at("bare")), "user:*"));
    view.delete("empty");
    assertEquals(List.of("a=b"), view.list());
    unless(JIMFS_ATTRIBUTES);
    refused(FileSystemException.class, file, () -> view.size("empty"));
    refused(FileSystemException.class, file, () -> view.delete("empty"));
    refused(FileSystemException.class, file, () -> view.read("a=b", ByteBuffer.allocate(1)));
    assertEquals(THEN, Files.getLastModifiedTime(file));
  }
}
