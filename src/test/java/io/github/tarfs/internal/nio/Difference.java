package io.github.tarfs.internal.nio;

import static io.github.tarfs.internal.nio.Subject.JIMFS;
import static io.github.tarfs.internal.nio.Subject.TAR_COMMITTED;
import static io.github.tarfs.internal.nio.Subject.TAR_PENDING;

import java.util.List;

/**
 * Every way in which a subject departs from the default file system on Linux. The contract asserts
 * our side of each, so a difference that goes away fails it too.
 */
enum Difference {
  MODES_NEVER_BLOCK_ACCESS(TAR_PENDING, TAR_COMMITTED, JIMFS),
  NO_UMASK(TAR_PENDING, TAR_COMMITTED),
  DIRECTORY_TIME_IGNORES_CHILDREN(TAR_PENDING, TAR_COMMITTED),
  TIMES_ROUND_DOWN_TO_SECONDS(TAR_PENDING, TAR_COMMITTED),
  ACCESS_TIME_IS_DROPPED_BESIDE_A_MODIFICATION_TIME(TAR_PENDING, TAR_COMMITTED),
  READER_KEEPS_CONTENT_AFTER_A_TRUNCATING_OPEN(TAR_PENDING, TAR_COMMITTED),
  READER_KEEPS_COMMITTED_CONTENT(TAR_COMMITTED),
  DIRECTORY_CANNOT_BE_OPENED(JIMFS),
  DIRECTORY_HAS_SIZE_0_AND_ONE_LINK(TAR_PENDING, TAR_COMMITTED),
  NEW_ENTRY_HAS_IDS_0_AND_NO_NAMES(TAR_PENDING, TAR_COMMITTED),
  EVERY_OWNER_NAME_IS_KNOWN(TAR_PENDING, TAR_COMMITTED, JIMFS),
  TAR_VIEW_INSTEAD_OF_UNIX(TAR_PENDING, TAR_COMMITTED),
  ANY_SETTABLE_ATTRIBUTE_CAN_BE_INITIAL(TAR_PENDING, TAR_COMMITTED),
  NO_MAPPING(JIMFS),
  MAPPING_IS_NEVER_SHARED(TAR_PENDING, TAR_COMMITTED),
  BYTE_CHANNEL_IGNORES_INTERRUPTS(TAR_PENDING, TAR_COMMITTED),
  INTERRUPT_LEAVES_A_CHANNEL_OPEN(TAR_PENDING, TAR_COMMITTED),
  ATOMIC_MOVE_NAMES_ITS_CAUSE(TAR_PENDING, TAR_COMMITTED),
  /** Java 17 says so too; Java 25 calls such a path missing when it looks up attributes. */
  BELOW_A_FILE_IS_ALWAYS_NOT_A_DIRECTORY(TAR_PENDING, TAR_COMMITTED),
  REFUSED_MOVE_KEEPS_ITS_TARGET(TAR_PENDING, TAR_COMMITTED),
  NO_LIMIT_ON_ONE_NAME(TAR_PENDING, TAR_COMMITTED, JIMFS),

  // Where Jimfs goes a way of its own, the contract holds only the others to the rule.
  JIMFS_EXCEPTIONS(JIMFS),
  JIMFS_OPEN_OPTIONS(JIMFS),
  JIMFS_CHANNELS(JIMFS),
  JIMFS_LOCKS(JIMFS),
  JIMFS_LINKS(JIMFS),
  JIMFS_POLLS_FOR_CHANGES(JIMFS),
  JIMFS_SECURE_STREAMS(JIMFS),
  JIMFS_ATTRIBUTES(JIMFS);

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<Subject> subjects;

  Difference(Subject... subjects) {
    this.subjects = List.of(subjects);
  }

  boolean appliesTo(Subject subject) {
    return subjects.contains(subject == Subject.TAR_MERGED ? TAR_COMMITTED : subject);
  }
}
