/** The splitter, in AssemblyScript: it turns UTF-8 into the symbols and the pieces of a chunk. `../splitter.ts` calls it. */
import { ABBREVIATION, ACTION_SHIFT, ENTRY_SHIFT, LOWER_CASE, MAY_JOIN } from '../traits';
import { Buffer } from './buffer';
import { traitsOfSeparator, traitsOfWord, withJoins } from './host';
import { keyOf, Memo } from './memo';
import { PIECE_WORDS, PieceWriter } from './pieces';
import { endOfWord, startOfWord } from './scanner';

const END_OF_DOCUMENT = 0;
const FIRST_ENTRY = 3;
/** `text/joins.ts` looks at no more words after a join's first, nor further back than two characters. */
const JOIN_WORDS = 8;
const JOIN_BYTES_BACK = 8;

/** Words are found so many at a time. For each, `FOUND` has key:u64 end:u32 next:u32. */
const AHEAD = 64;
const FOUND = memory.data(16 * AHEAD + 16, 16);

const words = new Memo((from, to) => traitsOfWord(from, to));
const separators = new Memo((from, to) => traitsOfSeparator(from, to));
const text = new Buffer();
const symbols = new Buffer();
const piece = new PieceWriter();
/** The vocabulary's entries that this chunk has, in the order of their symbols; and by entry, its symbol or 0. */
const entries = new Buffer();
const symbolsByEntry = new Buffer();

function addEntry(entry: i32): void {
  const place = usize(entry) << 2;
  if (place >= symbolsByEntry.length) {
    symbolsByEntry.reserve(place + 4 - symbolsByEntry.length);
    symbolsByEntry.length = place + 4;
  }
  const known = symbolsByEntry.start + place;
  if (load<i32>(known) === 0) {
    store<i32>(known, FIRST_ENTRY + i32(entries.length >> 2));
    entries.uint32(entry);
  }
  symbols.varint(load<i32>(known));
}

function joined(entry: i32, first: usize, start: usize, end: usize, last: usize): i32 {
  let from = start;
  if (start > first && (load<u8>(start - 1) | 2) === 0x2e) {
    from = max(first + JOIN_BYTES_BACK, start) - JOIN_BYTES_BACK;
    while ((load<u8>(from) & 0xc0) === 0x80) from--;
  }
  let to = end;
  for (let count = 0; count < JOIN_WORDS && to < last; count++) {
    const next = startOfWord(to, last);
    if ((separators.of(to, next, keyOf(to, next)) & MAY_JOIN) === 0) break;
    to = endOfWord(next, last);
  }
  return withJoins(entry, from, start, end, to);
}

/** Returns where the chunk's text is to be put. */
export function startChunk(bytes: usize): usize {
  for (let at = entries.start; at < entries.start + entries.length; at += 4)
    store<i32>(symbolsByEntry.start + (load<usize>(at) << 2), 0);
  entries.length = symbols.length = piece.out.length = 0;
  // Room that is never written to costs nothing, while each doubling would leave a copy behind.
  symbols.reserve(bytes / 2);
  piece.out.reserve(bytes / 4);
  return text.reserve(bytes);
}

/** Fills `FOUND` with the words from `first` on, and returns where those end. */
function findWords(first: usize, to: usize): usize {
  let found = FOUND;
  for (let start = first; start < to && found < FOUND + 16 * AHEAD; found += 16) {
    const end = endOfWord(start, to);
    store<u64>(found, keyOf(start, end));
    start = startOfWord(end, to);
    store<usize>(found, end, 8);
    store<usize>(found, start, 12);
  }
  let touched = 0;
  for (let at = FOUND; at < found; at += 16) touched |= words.touch(load<u64>(at));
  // Stored, or the compiler would drop the loop.
  store<i32>(found, touched);
  return found;
}

/** Returns how many words the text [from, to) has. */
export function addDocument(from: usize, to: usize): i32 {
  let count = 0;
  let start = startOfWord(from, to);
  // The symbol and the exceptions of the separator before the word, with `ABBREVIATION` settled.
  let boundary = 0;
  piece.start();
  piece.opening(from, start);
  for (let found = FOUND, last = FOUND; start < to; found += 16) {
    if (found === last) {
      found = FOUND;
      last = findWords(start, to);
    }
    const end = load<usize>(found, 8);
    const next = load<usize>(found, 12);
    const word = words.of(start, end, load<u64>(found));
    const separator = next === end + 1 && load<u8>(end) === 0x20 ? 0 : separators.of(end, next, keyOf(end, next));
    if ((boundary & 3) !== 0 && (boundary & word & LOWER_CASE) === 0) symbols.byte(boundary & 3);
    boundary = (separator & word & ABBREVIATION) === 0 ? separator : 0;
    const entry = word >> ENTRY_SHIFT;
    addEntry((separator & MAY_JOIN) === 0 ? entry : joined(entry, from, start, end, to));
    if ((word & 3) !== 0) piece.word(word & 3, start, end);
    piece.separator(separator >> ACTION_SHIFT, end, next);
    start = next;
    if (++count % PIECE_WORDS !== 0 || start === to) continue;
    piece.finish();
    piece.start();
  }
  piece.finish();
  piece.out.uint32(0);
  symbols.byte(END_OF_DOCUMENT);
  return count;
}

/** The address of two numbers, which say where the chunk's symbols, its pieces or its entries start and how long they are. */
export function output(which: i32): usize {
  return changetype<usize>(which === 0 ? symbols : which === 1 ? piece.out : entries);
}
