package dev.terrace.internal.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.terrace.internal.codec.KeyCodec;
import dev.terrace.internal.redis.Admin;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How an argument stands for a key. */
enum KeyType {
  STRING,
  LONG,
  INTEGER,
  /** The key's name in Redis, with {@code \xNN} for any byte. */
  RAW;

  static final String HELP = "string (the default), long, integer, or raw for the name in Redis.";

  private static final Pattern BYTE = Pattern.compile("\\\\x(\\p{XDigit}{2})");
  private static final Pattern NAME = Pattern.compile("(?s)[slioh]:.{0,253}");

  Object idOf(String text, Target target) {
    try {
      return switch (this) {
        case STRING -> Admin.idOf(text);
        case LONG -> Long.valueOf(text);
        case INTEGER -> Integer.valueOf(text);
        case RAW -> idOfName(text, target);
      };
    } catch (NumberFormatException e) {
      throw target.wrongUsage(
          "'%s' is not a key of type %s.".formatted(text, name().toLowerCase(Locale.ROOT)));
    }
  }

  private static Object idOfName(String text, Target target) {
    String bytes =
        BYTE.matcher(new String(text.getBytes(UTF_8), ISO_8859_1))
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(escape.group(1), 16))));
    if (!NAME.matcher(bytes).matches()) {
      throw target.wrongUsage(
          "A raw key starts with s:, l:, i:, o: or h:, and has at most 255 bytes.");
    }
    return KeyCodec.idOfName(bytes.getBytes(ISO_8859_1));
  }

  /** The inverse of {@link #RAW}. */
  static String nameOf(Object id) {
    StringBuilder name = new StringBuilder();
    for (byte b : KeyCodec.nameOf(id)) {
      name.append(
          b >= ' ' && b <= '~' && b != '\\' ? Character.toString(b) : "\\x%02x".formatted(b));
    }
    return name.toString();
  }
}
