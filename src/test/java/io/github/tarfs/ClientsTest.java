package io.github.tarfs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.Test;

/** Programs written for any file system work on an archive unchanged. */
class ClientsTest extends OnArchive {
  @Test
  void commonsIo() throws IOException {
    Path tree = Trees.write(work.resolve("tree"), "a", "first", "d/b", "second", "d/e/c", "third");
    edit(root -> PathUtils.copyDirectory(tree, root.resolve("in")));
    edit(
        root -> {
          Path in = root.resolve("in");
          assertEquals(16, PathUtils.sizeOfDirectory(in));
          assertTrue(PathUtils.fileContentEquals(tree.resolve("d/b"), in.resolve("d/b")));
          PathUtils.copyDirectory(in, root.resolve("again"));
          assertTrue(PathUtils.directoryAndFileContentEquals(in, root.resolve("again")));
          PathUtils.copyDirectory(root.resolve("again"), work.resolve("out"));
          PathUtils.deleteDirectory(in);
          PathUtils.deleteDirectory(root.resolve("again"));
          PathUtils.touch(root.resolve("new/file"));
        });
    assertEquals(Trees.contents(tree), Trees.contents(work.resolve("out")));
    assertEquals(Map.of("new", "/", "new/file", ""), Trees.contentsOfArchive(archive));
  }

  @Test
  void zipfsWritesAndReadsAJarInsideATar() throws IOException {
    for (String name : List.of("first", "second")) {
      edit(
          root -> {
            try (FileSystem jar =
                FileSystems.newFileSystem(root.resolve("lib.jar"), Map.of("create", "true"))) {
              Files.writeString(jar.getPath(name), name);
            }
          });
    }
    edit(
        root -> {
          try (FileSystem jar = FileSystems.newFileSystem(root.resolve("lib.jar"))) {
            assertEquals(
                Map.of("first", "first", "second", "second"), Trees.contents(jar.getPath("/")));
            assertEquals("first", Files.readString(jar.getPath("first")));
          }
          assertEquals(Set.of("lib.jar"), Trees.contents(root).keySet());
        });
  }

  @Test
  void javacCompilesFromAndIntoATar() throws IOException {
    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    Trees.archive(
        archive,
        "src/p/Main.java",
        "package p; class Main { q.Other other; }",
        "src/q/Other.java",
        "package q; public class Other {}");
    edit(
        root -> {
          try (StandardJavaFileManager files = javac.getStandardFileManager(null, null, UTF_8)) {
            files.setLocationFromPaths(StandardLocation.CLASS_PATH, List.of());
            files.setLocationFromPaths(StandardLocation.SOURCE_PATH, List.of(root.resolve("src")));
            files.setLocationFromPaths(
                StandardLocation.CLASS_OUTPUT, List.of(Files.createDirectory(root.resolve("out"))));
            assertTrue(
                javac
                    .getTask(
                        null,
                        files,
                        null,
                        null,
                        null,
                        files.getJavaFileObjects(root.resolve("src/p/Main.java")))
                    .call());
          }
        });
    edit(
        root -> {
          for (String name : List.of("out/p/Main.class", "out/q/Other.class")) {
            assertEquals(
                0xCAFEBABE, ByteBuffer.wrap(Files.readAllBytes(root.resolve(name))).getInt());
          }
        });
  }
}
