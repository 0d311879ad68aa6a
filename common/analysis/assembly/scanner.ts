/** Finds the words of valid UTF-8 exactly where `text/scanner.ts` finds them in a string. */
import { APOSTROPHE, IDEOGRAPH, INVISIBLE, LETTER, MARK, SOFT_HYPHEN, UNKNOWN } from '../../text/classes';
import { classOf } from './host';

const MOST_BLANKS = 100;
/** By code point, filled as characters are met. */
const CLASSES = heap.alloc(0x110000);

function widthAt(at: usize): usize {
  const first = load<u8>(at);
  return 1 + usize(first >= 0xc0) + usize(first >= 0xe0) + usize(first >= 0xf0);
}

function learn(codePoint: i32): i32 {
  store<u8>(CLASSES + codePoint, classOf(codePoint));
  return load<u8>(CLASSES + codePoint);
}

function codePointAt(at: usize): i32 {
  const width = widthAt(at);
  let codePoint = i32(load<u8>(at)) & (0xff >> (i32(width) + i32(width > 1)));
  for (let i: usize = 1; i < width; i++) codePoint = (codePoint << 6) | (load<u8>(at + i) & 63);
  return codePoint;
}

function classAt(at: usize): i32 {
  const codePoint = load<u8>(at) < 128 ? i32(load<u8>(at)) : codePointAt(at);
  return load<u8>(CLASSES + codePoint) || learn(codePoint);
}

/** Passes over up to sixteen bytes of A–Z and a–z, or of А–я. */
function afterLetters(at: usize): usize {
  const bytes = v128.load(at);
  if (load<u8>(at) < 128) {
    const places = i8x16.sub(v128.or(bytes, i8x16.splat(0x20)), i8x16.splat(0x61));
    return at + ctz(~i8x16.bitmask(i8x16.lt_u(places, i8x16.splat(26))));
  }
  // With their two bytes exchanged, those of valid UTF-8 lie in one range.
  const places = i16x8.sub(v128.or(i16x8.shl(bytes, 8), i16x8.shr_u(bytes, 8)), i16x8.splat(i16(0xd090)));
  return at + ctz(~i8x16.bitmask(i16x8.le_u(places, i16x8.splat(i16(0xd18f - 0xd090)))));
}

function letterFollows(from: usize, to: usize): bool {
  for (let at = from; at < to; at += widthAt(at)) {
    const kind = classAt(at);
    if (kind !== INVISIBLE && kind !== SOFT_HYPHEN) return kind === LETTER;
  }
  return false;
}

function afterBlanks(from: usize, to: usize): usize {
  let at = from;
  while (at < min(to, from + MOST_BLANKS) && (load<u8>(at) === 0x20 || load<u8>(at) === 9)) at++;
  return at;
}

/** Passes over the line break at `from`, if there is one and a letter follows it. */
function afterBreak(from: usize, to: usize): usize {
  const start = afterBlanks(from, to);
  let at = start;
  if (at < to && load<u8>(at) === 13) at++;
  if (at < to && load<u8>(at) === 10) at++;
  return at > start && letterFollows(afterBlanks(at, to), to) ? afterBlanks(at, to) : from;
}

/** Where the first word from `from` on starts, or `to`. */
export function startOfWord(from: usize, to: usize): usize {
  let at = from + usize(from < to && load<u8>(from) === 0x20);
  // Most words start with a small letter, after one space.
  if (at < to && u32(load<u8>(at) - 0x61) < 26) return at;
  for (; at < to; at += widthAt(at)) {
    const kind = classAt(at);
    if (kind <= MARK || kind === IDEOGRAPH) break;
  }
  return at;
}

export function endOfWord(start: usize, to: usize): usize {
  // The class of the word's last character other than a mark.
  let last = UNKNOWN;
  let end = start;
  for (let at = start; at < to; ) {
    const after = last === IDEOGRAPH ? at : min(afterLetters(at), to);
    if (after > at) {
      last = LETTER;
      at = end = after;
      if (load<u8>(at) === 0x20) break;
      continue;
    }
    const kind = classAt(at);
    at += widthAt(at);
    if (kind <= MARK || end === start) {
      if (kind !== MARK && last === IDEOGRAPH) break;
      if (kind !== MARK) last = kind;
      end = at;
    } else if (kind >= IDEOGRAPH || (kind === APOSTROPHE && !(last === LETTER && letterFollows(at, to)))) break;
    else if (kind === SOFT_HYPHEN && last === LETTER) at = afterBreak(at, to);
  }
  return end;
}
