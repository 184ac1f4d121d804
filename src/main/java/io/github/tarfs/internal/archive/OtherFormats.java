package io.github.tarfs.internal.archive;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The files that people take for tar archives, by their first bytes. */
final class OtherFormats {
  private static final Signature ZIP = new Signature("PK[\\x00-\\x1f]", "a ZIP file");
  private static final String TEXT_START = "(?i)(\\xef\\xbb\\xbf)?\\s*";
  private static final String DECRYPT = "; decrypt it first";

  /** A session key packet, for a public key or a passphrase, behind an old or a new header. */
  private static final String OPENPGP =
      "(\\x84.|\\x85..|\\xc1[\\x00-\\xbf]|\\xc1[\\xc0-\\xdf].)[\\x03\\x06]"
          + "|[\\x8c\\xc3].([\\x04\\x05][\\x01-\\x0d]|\\x06.[\\x07-\\x0d])"
          + "|-----BEGIN PGP MESSAGE-----";

  /** The pattern sees each byte as one character. */
  private record Signature(Pattern start, String description) {
    Signature(String start, String description) {
      this(Pattern.compile(start, Pattern.DOTALL), description);
    }
  }

  private static final List<Signature> SIGNATURES =
      List.of(
          new Signature(
              TEXT_START + "(<[!?].*)?<(!doctype\\s+html|html|head|body|title|meta|script)\\b",
              "an HTML page; a download may have failed"),
          new Signature(TEXT_START + "<\\?xml", "an XML document; a download may have failed"),
          new Signature(
              "version https://(git-lfs|hawser)\\.github\\.com/spec/",
              "a Git LFS pointer; git lfs pull fetches the file"),
          ZIP,
          new Signature("7z\\xbc\\xaf\\x27\\x1c", "a 7z archive"),
          new Signature("Rar!\\x1a\\x07", "a RAR archive"),
          new Signature(
              "!<arch>\\ndebian-binary",
              "a Debian package (.deb); ar x takes out the tar archives in it"),
          new Signature("!<(arch|thin)>\\n", "an ar archive"),
          new Signature("\\xed\\xab\\xee\\xdb", "an RPM package"),
          new Signature("07070[127][0-9A-Fa-f]{64}", "a cpio archive"),
          new Signature("\\x89LZO\\x00\\r\\n\\x1a\\n", "lzop data; lzop -d decompresses it"),
          new Signature("Salted__|U2FsdGVkX1", "a file encrypted with openssl enc" + DECRYPT),
          new Signature(
              "age-encryption\\.org/|-----BEGIN AGE ENCRYPTED FILE-----",
              "a file encrypted with age" + DECRYPT),
          new Signature(OPENPGP, "a file encrypted with OpenPGP (gpg)" + DECRYPT));

  private OtherFormats() {}

  static boolean isZip(byte[] block) {
    return ZIP.start.matcher(new String(block, ISO_8859_1)).lookingAt();
  }

  /** What a file that starts with this block is, or null if that is not known. */
  static @Nullable String describe(byte[] block) {
    String start = new String(block, ISO_8859_1);
    for (Signature signature : SIGNATURES) {
      if (signature.start.matcher(start).lookingAt()) {
        return signature.description;
      }
    }
    return null;
  }
}
