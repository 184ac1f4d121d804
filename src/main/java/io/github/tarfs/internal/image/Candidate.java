package io.github.tarfs.internal.image;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An image as a layout lists it.
 *
 * @param id equal for all listings of one image
 * @param image null if it cannot be read, which matters only if it is chosen
 * @param failure why not
 * @param absent whether the layout lists it but lacks its manifest
 */
record Candidate(
    String id,
    List<String> tags,
    ImagePlatform platform,
    @Nullable Image image,
    @Nullable IOException failure,
    boolean absent) {

  Image open() throws IOException {
    if (image == null) {
      throw Objects.requireNonNull(failure);
    }
    return image;
  }

  @Override
  public String toString() {
    return (tags.isEmpty() ? id : String.join(" or ", tags)) + " (" + platform + ")";
  }
}
