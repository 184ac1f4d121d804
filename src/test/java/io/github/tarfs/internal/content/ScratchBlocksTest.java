package io.github.tarfs.internal.content;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

class ScratchBlocksTest {
  @Test
  void oneLateBlockDoesNotHoldOnToTheFreeOnesBeforeIt() throws IOException {
    try (ScratchBlocks scratch = new ScratchBlocks(TempSpace.MEMORY)) {
      FileContent large = new FileContent(scratch);
      FileContent late = new FileContent(scratch);
      byte[] bytes = Trees.randomBytes(1, 10_000);
      large.write(0, ByteBuffer.allocate(20 << 20));
      late.write(0, ByteBuffer.wrap(bytes));
      large.discard();
      scratch.shrink();
      assertEquals(3 * ScratchBlocks.BLOCK, scratch.store().size());
      assertArrayEquals(bytes, late.readBytes(0, bytes.length));
    }
  }
}
