import java.io.IOException;
import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.lucene.analysis.Tokenizer;
import org.apache.lucene.analysis.tokenattributes.CharTermAttribute;
import org.apache.lucene.analysis.tokenattributes.OffsetAttribute;
import org.apache.lucene.analysis.tokenattributes.PositionIncrementAttribute;
import org.apache.lucene.util.ArrayUtil;

/**
 * Splits and folds Latin, Greek and Cyrillic words as common/text does, so that both engines index the same terms at the same positions. Plain
 * Latin and Cyrillic words cost a table look-up for each character and no allocation.
 */
final class WordTokenizer extends Tokenizer {
  private static final int MAX_WORD = 255;
  private static final byte LETTER = 1, DIGIT = 2, MARK = 3, APOSTROPHE = 4, INVISIBLE = 5, IDEOGRAPH = 6, SEPARATOR = 7;
  /** By code point, filled as characters are met. Threads that race write the same value. */
  private static final byte[] KINDS = new byte[Character.MAX_CODE_POINT + 1];

  private static final Pattern INVISIBLES =
      Pattern.compile("[\\u00AD\\u2060\\uFEFF\\u200C\\u200D\\u180B-\\u180D\\u180F\\uFE00-\\uFE0F\\x{E0100}-\\x{E01EF}]");
  private static final Pattern MARKED = Pattern.compile("([\\p{IsLatin}\\p{IsGreek}\\p{IsCyrillic}])(\\p{M}+)");

  private final CharTermAttribute term = addAttribute(CharTermAttribute.class);
  private final OffsetAttribute offsets = addAttribute(OffsetAttribute.class);
  private final PositionIncrementAttribute increment = addAttribute(PositionIncrementAttribute.class);
  private char[] text = new char[1024];
  private int length;
  private int start;
  private int end;

  @Override
  public void reset() throws IOException {
    super.reset();
    length = end = 0;
    for (int read; (read = input.read(text, length, text.length - length)) > 0; ) {
      length += read;
      text = ArrayUtil.grow(text, length + 1);
    }
  }

  @Override
  public boolean incrementToken() {
    clearAttributes();
    // A word that is too long takes its position but gives no term.
    for (int positions = 1; nextWord(); positions++) {
      if (!foldPlain()) term.setEmpty().append(fold(new String(text, start, end - start)));
      if (term.length() > MAX_WORD && Character.codePointCount(term, 0, term.length()) > MAX_WORD) continue;
      increment.setPositionIncrement(positions);
      offsets.setOffset(start, end);
      return true;
    }
    return false;
  }

  private boolean nextWord() {
    start = -1;
    byte last = 0;
    for (int at = end, next; at < length; at = next) {
      int codePoint = Character.codePointAt(text, at, length);
      next = at + Character.charCount(codePoint);
      byte kind = kindOf(codePoint);
      if (kind <= MARK || (kind == IDEOGRAPH && start < 0)) {
        if (kind != MARK) {
          if (last == IDEOGRAPH) break;
          last = kind;
        }
        if (start < 0) start = at;
        end = next;
      } else if (start >= 0 && kind != INVISIBLE && !(kind == APOSTROPHE && last == LETTER && letterAt(next))) {
        break;
      }
    }
    if (start < 0) end = length;
    return start >= 0;
  }

  private boolean letterAt(int at) {
    while (at < length) {
      int codePoint = Character.codePointAt(text, at, length);
      if (kindOf(codePoint) != INVISIBLE) return kindOf(codePoint) == LETTER;
      at += Character.charCount(codePoint);
    }
    return false;
  }

  private boolean foldPlain() {
    char[] folded = term.resizeBuffer(end - start);
    for (int at = start; at < end; at++) {
      char c = text[at];
      if ((c >= 'A' && c <= 'Z') || (c >= 'А' && c <= 'Я')) c += 32;
      else if (c == '’') c = '\'';
      else if (c == 'ё' || c == 'Ё') c = 'е';
      else if (c > 'z' && (c < 'а' || c > 'я')) return false;
      folded[at - start] = c;
    }
    term.setLength(end - start);
    return true;
  }

  private static String fold(String word) {
    String visible = INVISIBLES.matcher(word).replaceAll("");
    String lower = Normalizer.normalize(visible, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT).replace('’', '\'');
    String bare = MARKED.matcher(Normalizer.normalize(lower, Normalizer.Form.NFD))
        .replaceAll(match -> match.group(1) + keptMarks(match.group(1), match.group(2)));
    String plain = bare.replace("ß", "ss").replace("æ", "ae").replace("œ", "oe").replace('ς', 'σ')
        .replace('ł', 'l').replace('ø', 'o').replace('đ', 'd').replace('ı', 'i');
    return Normalizer.normalize(plain, Normalizer.Form.NFC);
  }

  private static String keptMarks(String letter, String marks) {
    if (Character.UnicodeScript.of(letter.codePointAt(0)) != Character.UnicodeScript.CYRILLIC) return "";
    if ("гк".contains(letter) && marks.equals("\u0301")) return marks;
    String unstressed = marks.replace("\u0300", "").replace("\u0301", "");
    return letter.equals("е") ? unstressed.replace("\u0308", "") : unstressed;
  }

  private static byte kindOf(int codePoint) {
    byte kind = KINDS[codePoint];
    return kind != 0 ? kind : (KINDS[codePoint] = classify(Character.toString(codePoint)));
  }

  private static byte classify(String character) {
    if (INVISIBLES.matcher(character).matches()) return INVISIBLE;
    if (character.matches("['’]")) return APOSTROPHE;
    if (character.matches("[\\p{M}\\uFF9E\\uFF9F]")) return MARK;
    if (character.matches("[\\p{IsHan}\\p{IsHiragana}\\p{IsKatakana}\\u30FC\\uFF70]")) return IDEOGRAPH;
    if (character.matches("\\p{L}")) return LETTER;
    return character.matches("\\p{N}") ? DIGIT : SEPARATOR;
  }
}
