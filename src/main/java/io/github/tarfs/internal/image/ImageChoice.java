package io.github.tarfs.internal.image;

import java.io.IOException;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Picks one of a layout's images, or fails with a list of them. */
record ImageChoice(ImageLayout layout, List<Candidate> all) {
  private static final int MOST_LISTED = 50;

  Image choose(@Nullable String tag, @Nullable ImagePlatform platform) throws IOException {
    List<Candidate> left = tag == null ? all : tagged(tag);
    if (platform != null) {
      left = runningOn(platform, left);
    } else if (namesAgree(left)) {
      left = orAll(filter(left, candidate -> !candidate.absent()), left);
      left = orAll(runningOn(ImagePlatform.linuxOnThisProcessor(), left), left);
    }
    if (left.isEmpty()) {
      String wanted =
          (tag == null ? "" : "the tag " + tag)
              + (tag != null && platform != null ? " and " : "")
              + (platform == null ? "" : "the platform " + platform);
      throw layout.failure("no image has " + wanted + "; it holds " + list(all));
    } else if (left.stream().map(Candidate::id).distinct().count() > 1) {
      throw layout.failure("it holds several images; choose by tag or platform from " + list(left));
    }
    return left.get(0).open();
  }

  /** Tells whether all names stand for the same images, so that only the platform is open. */
  private static boolean namesAgree(List<Candidate> candidates) {
    return candidates.stream()
            .collect(
                Collectors.groupingBy(
                    Candidate::tags, Collectors.mapping(Candidate::id, Collectors.toSet())))
            .values()
            .stream()
            .distinct()
            .count()
        == 1;
  }

  private List<Candidate> tagged(String tag) {
    List<Predicate<String>> closestFirst =
        List.of(
            // docker save gives nginx:alpine the bare name "alpine" too, which must not hide
            // alpine:latest.
            name -> name.contains(":") && name.equals(tag),
            name -> name.contains(":") && shortForm(name).equals(shortForm(tag)),
            tag::equals,
            name -> shortForm(name).equals(shortForm(tag)),
            name -> name.endsWith(":" + tag));
    return closestFirst.stream()
        .map(
            matches ->
                filter(
                    all,
                    candidate ->
                        candidate.tags().stream().anyMatch(matches) || candidate.id().equals(tag)))
        .filter(found -> !found.isEmpty())
        .findFirst()
        .orElse(List.of());
  }

  /** A name without the parts that Docker assumes. */
  private static String shortForm(String name) {
    return name.replaceAll("^(docker\\.io/)?(library/)?|:latest$", "");
  }

  private static List<Candidate> runningOn(ImagePlatform wanted, List<Candidate> candidates) {
    List<Candidate> any =
        filter(candidates, candidate -> candidate.platform().hasProcessorOf(wanted));
    List<Candidate> exact =
        filter(
            any,
            candidate -> candidate.platform().effectiveVariant().equals(wanted.effectiveVariant()));
    return wanted.variant().isEmpty() ? orAll(exact, any) : exact;
  }

  private static List<Candidate> filter(List<Candidate> candidates, Predicate<Candidate> wanted) {
    return candidates.stream().filter(wanted).toList();
  }

  private static List<Candidate> orAll(List<Candidate> preferred, List<Candidate> candidates) {
    return preferred.isEmpty() ? candidates : preferred;
  }

  private static String list(List<Candidate> candidates) {
    int more = candidates.size() - MOST_LISTED;
    return candidates.stream()
        .limit(MOST_LISTED)
        .map(Candidate::toString)
        .collect(Collectors.joining(", ", "", more > 0 ? " and " + more + " more" : ""));
  }
}
