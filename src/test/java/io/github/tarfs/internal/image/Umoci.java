package io.github.tarfs.internal.image;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** Compares an image's tree with the one that umoci unpacks. */
final class Umoci {
  private Umoci() {}

  static void assertSameTree(Path layout, String tag, FileSystem ours, Path work)
      throws IOException {
    Tools.require("umoci");
    boolean root = Files.getAttribute(work, "unix:uid").equals(0); // only root can set owners
    Path bundle = Files.createTempDirectory(work, "umoci").resolve("bundle");
    Tools.Result result =
        Tools.attempt(
            work,
            Map.of(),
            "sh",
            "-c",
            "umask 022 && exec umoci \"$@\"",
            "-",
            "unpack",
            "--rootless=" + !root,
            "--image",
            layout + ":" + tag,
            bundle);
    assertEquals(0, result.exit(), result.err());
    String attributes = root ? "mode,nlink,fileKey,uid,gid" : "mode,nlink,fileKey";
    assertEquals(
        describe(bundle.resolve("rootfs"), "unix:" + attributes),
        describe(ours.getPath("/"), "tar:" + attributes));
  }

  /** Each path's type, content and attributes, with the first name of its file for its key. */
  static Map<String, String> describe(Path root, String attributes) throws IOException {
    Map<String, String> tree = Trees.contents(root);
    Map<Object, String> firstNames = new HashMap<>();
    for (Map.Entry<String, String> entry : tree.entrySet()) {
      Map<String, Object> file =
          new TreeMap<>(
              Files.readAttributes(root.resolve(entry.getKey()), attributes, NOFOLLOW_LINKS));
      file.put("fileKey", firstNames.computeIfAbsent(file.get("fileKey"), key -> entry.getKey()));
      file.put("mode", Integer.toOctalString((int) file.get("mode") & 07777));
      if (entry.getValue().equals("/")) {
        file.remove("nlink");
      } else if (entry.getValue().startsWith("-> ")) {
        file.remove("mode");
      }
      entry.setValue(entry.getValue() + " " + file);
    }
    return tree;
  }
}
