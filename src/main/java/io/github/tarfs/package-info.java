/**
 * Tar archives as {@link java.nio.file.FileSystem}s. Start with {@link
 * io.github.tarfs.TarFileSystems}; from there on, use {@link java.nio.file.Files}. {@link
 * io.github.tarfs.TarFiles} packs and unpacks trees, and writes and reads single entries.
 *
 * <h2>Where tar programs differ</h2>
 *
 * <ul>
 *   <li>The prefix field under GNU magic is no prefix. Text there, as Go wrote it before 1.8, gives
 *       a warning.
 *   <li>Of repeated {@code L}, {@code K} or {@code x} headers the last wins.
 *   <li>A global pax record, {@code path} included, applies until a later one changes or empties
 *       it.
 *   <li>An empty value in a member's own pax record deletes the header's field, so that an id or
 *       time is 0 and an owner's name or link target is empty. An empty {@code path} or {@code
 *       size} leaves the field.
 *   <li>A pax record without {@code =}, and a mode, id or time that is no number, are ignored with
 *       a warning.
 *   <li>{@code realsize} counts only for a sparse member, and device numbers only for a device.
 *   <li>An unknown type flag is a regular file, and a file whose name ends in a slash a directory.
 *   <li>A size on a link or directory counts as data only if neither a header nor a zero block
 *       follows at once. A hard link that carries data gives it and its attributes to all names of
 *       the file, as in bsdtar.
 *   <li>A hard link without a target never gains one: a rewrite puts it first if an entry has taken
 *       its target's name.
 *   <li>A pax header or long name just before the end blocks gives a warning, and the next commit
 *       is a rewrite that drops it.
 * </ul>
 *
 * <h2>Numbered parts</h2>
 *
 * <p>Numbers have two digits or more, and may start at zero and go from {@code .89} to {@code
 * .9000}, as with {@code split -d}. All parts stay open, and one saved index covers them. If the
 * archive ends early, the error names the first part that is missing. A plain archive that ends
 * between two members only warns of that part, unless a later part exists, or there are several and
 * the last is as long as the first. A file that holds a whole archive is an ordinary one whatever
 * its name, so numbered backups stay apart and writable.
 *
 * <h2>Compression</h2>
 *
 * <p>Of an archive that is compressed more than once, {@code writeTo} keeps the outermost layer,
 * and {@code salvage} cannot get past damage in an outer one. Before a cut, {@code salvage} can
 * read everything in gzip, lz4 and {@code .Z}, whole compressed blocks in bzip2 and zstd, and whole
 * tar blocks in the others. A stream is decoded on several cores only as far as {@link
 * java.io.InputStream#available} shows blocks to have arrived.
 *
 * <h2>What is written</h2>
 *
 * <ul>
 *   <li>A long name with invalid bytes is a GNU long name, the only form that neither GNU tar nor
 *       bsdtar warns about. A name that would read back as another is refused.
 *   <li>An append writes a size of 8 GiB or more in base 256, so that the header does not grow with
 *       the file.
 *   <li>In a rewrite, a member that replaces another takes that one's first place, unless it has
 *       hard links.
 *   <li>Java shows no block count, so tarfs asks {@code du} whether a file in which it finds zeros
 *       has holes, and stores it plain where that fails.
 *   <li>On a disk, doubled slashes in a link's target become single, and times before 1970 lose
 *       their fraction.
 * </ul>
 */
package io.github.tarfs;
