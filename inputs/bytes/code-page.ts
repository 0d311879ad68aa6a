/**
 * Guesses the code page of text that is not UTF-8. Each candidate's reading gets a cost, roughly its surprise in bits,
 * and the cheapest wins. This works on a few words and knows CP866, neither of which holds for chardet; chardet is
 * asked when no reading is cheap, which points to another language.
 */

export interface Guess {
  encoding: string;
  doubtful: boolean;
}

const WESTERN = 'windows-1252';
const CANDIDATES = [WESTERN, 'windows-1251', 'koi8-r', 'cp866'];

/** A win by less than this is doubtful. */
const CLEAR_MARGIN = 6;
/** A reading that costs more than this for each non-ASCII byte is hardly Russian or Western European. */
const POOR_FIT = { cyrillic: 5.9, western: 7 };
const PUNCTUATION = 4;
const UNLIKELY = 14;

const COSTS = new Map(
  (
    [
      [3.5, 'оеаинт'],
      [4.5, 'слврк'],
      [5.2, 'мдпуя'],
      [5.9, 'ьыгбзч'],
      [6.7, 'йжшх'],
      [8, 'юцэщёі'],
      [9.5, 'фъїєў'],
      [3.5, 'é'],
      [5, 'àáãäåçèêíñóöüß'],
      [6.5, 'âæëîïôõøúœ'],
      [8, 'ìòùûšž'],
      [PUNCTUATION, '’“”—–«»…\u00a0'],
      [6, '‘„•°£€©®§№™·×±½¿¡\u00ad'],
      [7, '─│═║'],
      [9, 'ºª²³¼¾µ¢¥‚‹›†´┌┐└┘├┤┬┴┼╔╗╚╝█░▒▓'],
    ] as const
  ).flatMap(([cost, characters]) => [...characters].map((character) => [character, cost] as const)),
);

interface Glyph {
  cost: number;
  script: 'latin' | 'cyrillic' | undefined;
  upper: boolean;
  lower: string;
}

function glyphOf(character: string): Glyph {
  const lower = character.toLowerCase();
  const script = /[а-џґ]/.test(lower) ? 'cyrillic' : /[a-zß-öø-ÿœšž]/.test(lower) ? 'latin' : undefined;
  return { cost: COSTS.get(lower) ?? UNLIKELY, script, upper: lower !== character, lower };
}

const NEIGHBOURS = [-1, 1, -2, 2, -3, 3];
const VOWELS = 'аеёиоуыэюяіїє';
const NEVER_FIRST = 'ьъы';

/** What Russian spelling thinks of `letter` after `before`, which is empty at the start of a word. */
function spellingCost(before: string, letter: string): number {
  if (before === '') return NEVER_FIRST.includes(letter) || letter === 'й' ? 7 : 0;
  const afterVowel = VOWELS.includes(before);
  if (NEVER_FIRST.includes(letter) && (afterVowel || 'йьъ'.includes(before))) return 9;
  if (letter === 'й' && !afterVowel) return 9;
  return afterVowel === VOWELS.includes(letter) ? 1 : -0.7;
}

/** The cost of two neighbours of which at least one is not ASCII. */
function pairCost(a: Glyph, b: Glyph, neitherAscii: boolean): number {
  if (a.script && b.script) {
    if (a.script !== b.script) return 8;
    const casing = b.upper && !a.upper ? 12 : 0;
    if (b.script === 'cyrillic') return casing + spellingCost(a.lower, b.lower);
    // These end Italian and French words; inside a word they are another language's letters misread.
    return casing + (neitherAscii ? 4 : 0) + ('ìòù'.includes(a.lower) ? 10 : 0);
  }
  if (a.script || b.script) {
    const beside = a.script ? b : a;
    const oddSymbol = beside.lower > '\x7f' && beside.cost > PUNCTUATION;
    return (oddSymbol ? 3 : 0) + (b.script === 'cyrillic' ? spellingCost('', b.lower) : 0);
  }
  if (!neitherAscii) return 0;
  // Repeated lines and blocks draw a table; other symbols seldom stand together.
  return a === b && a.lower >= '─' ? -4 : 3;
}

function isNearCyrillic(bytes: Buffer, at: number, glyphs: Glyph[]): boolean {
  return NEIGHBOURS.some((step) => glyphs[bytes[at + step] ?? 0].script === 'cyrillic');
}

function readingCost(bytes: Buffer, glyphs: Glyph[], amongLatin: boolean): number {
  let cost = 0;
  let before = 0x20;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    // Cyrillic letters come in runs. One that stands alone among Latin is more likely a Western sign or accented letter.
    if (amongLatin && glyphs[byte].script === 'cyrillic' && !isNearCyrillic(bytes, at, glyphs)) cost += 9;
    if (byte >= 0x80) cost += glyphs[byte].cost + (glyphs[byte].upper ? 0.35 : 0);
    if ((byte | before) >= 0x80) cost += pairCost(glyphs[before], glyphs[byte], (byte & before) >= 0x80);
    before = byte;
  }
  return cost;
}

/** Stretches that hold non-ASCII bytes, from all over the text, since a long English preface says nothing. */
function excerpt(bytes: Buffer): Buffer {
  const [stretches, length] = [16, 256];
  if (bytes.length <= stretches * length) return bytes;
  const parts: Buffer[] = [];
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] < 0x80) continue;
    const from = Math.max(0, at - 32);
    const space = bytes.subarray(from, at).lastIndexOf(0x20);
    parts.push(bytes.subarray(from + space + 1, at + length), Buffer.from(' '));
    at += Math.max(length, Math.floor(bytes.length / stretches / 2));
  }
  return Buffer.concat(parts);
}

let alphabets: Promise<Glyph[][]> | undefined;

async function loadAlphabets(): Promise<Glyph[][]> {
  const { default: iconv } = await import('iconv-lite');
  const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  return CANDIDATES.map((encoding) => [...iconv.decode(everyByte, encoding)].map(glyphOf));
}

async function otherLanguage(bytes: Buffer): Promise<string | undefined> {
  const [{ analyse }, { default: iconv }] = await Promise.all([import('chardet'), import('iconv-lite')]);
  const [best] = analyse(bytes);
  if (!best || best.confidence < 25 || !iconv.encodingExists(best.name) || /^UTF/.test(best.name)) return undefined;
  return best.name === 'ISO-8859-1' ? WESTERN : best.name.toLowerCase();
}

/** Answers `utf-8` for ASCII with a few bytes that make no sense in any code page. */
export async function guessCodePage(text: Buffer): Promise<Guess> {
  const bytes = excerpt(text);
  const high = bytes.filter((byte) => byte >= 0x80);
  const amongLatin = /[a-z]/i.test(bytes.toString('latin1'));
  alphabets ??= loadAlphabets();
  const [best, ...others] = (await alphabets)
    .map((glyphs, i) => {
      const needless = CANDIDATES[i] !== WESTERN && !high.some((byte) => glyphs[byte].script === 'cyrillic');
      return { encoding: CANDIDATES[i], glyphs, cost: readingCost(bytes, glyphs, amongLatin) + (needless ? 10 : 0) };
    })
    .sort((a, b) => a.cost - b.cost);
  const fit = best.cost / high.length;
  if (fit > 11 && high.length < 8) return { encoding: 'utf-8', doubtful: true };
  if (fit > (best.encoding === WESTERN ? POOR_FIT.western : POOR_FIT.cyrillic)) {
    const other = high.length >= 8 ? await otherLanguage(bytes) : undefined;
    return { encoding: other ?? best.encoding, doubtful: true };
  }
  const rival = others.find(({ glyphs }) => high.some((byte) => glyphs[byte].lower !== best.glyphs[byte].lower));
  return { encoding: best.encoding, doubtful: rival !== undefined && rival.cost - best.cost < CLEAR_MARGIN };
}
