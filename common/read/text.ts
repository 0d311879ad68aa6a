/** Reads documents' text back: the words from the forward index, and what stands between them from the pieces. */

import { fileOfPiece } from '../format/index-files.js';
import { pieceKey } from '../format/keys.js';
import { type Passage, PIECE_WORDS, pieceOf, readPiece } from '../format/pieces.js';
import { isWholePiece, WholePieceReader } from '../legacy/pieces.js';
import { Arena } from '../simd/heap.js';
import type { Analyser } from '../text/analyser.js';
import { type DocumentRef, readColumns } from './documents.js';
import type { Fetcher, Lookup } from './fetcher.js';
import { ForwardReader } from './forward.js';
import type { SegmentReader } from './segment.js';
import { SpellingReader } from './terms.js';

const UNITS_PER_WORD = 5;

/** The words from `first` to `last` of a document, as far as it has them. */
export interface WordRange extends DocumentRef {
  first: number;
  last: number;
}

interface Words {
  forward: ForwardReader;
  spellings: SpellingReader;
}

/** What a range takes from one piece: `count` words from the piece's `first` on, which is at `position`. */
interface Share {
  lookup: Lookup;
  words: Words | undefined;
  position: number;
  first: number;
  count: number;
  passage: Passage | undefined;
}

/** Undefined if something has to be fetched, which the fetcher has then been told of. */
function readShare({ lookup, words, position, first, count }: Share, whole: WholePieceReader): Passage | undefined {
  const piece = lookup.isPending ? undefined : lookup.required();
  if (piece && (!words || isWholePiece(piece))) return whole.read(piece, first, count);
  if (!words?.forward.holdRange(position, position + count - 1)) return undefined;
  const spellings: string[] = [];
  for (let i = 0; i < count; i++) {
    const spelling = words.spellings.of(words.forward.at(position + i));
    if (spelling !== undefined) spellings.push(spelling);
  }
  return piece && spellings.length === count ? readPiece(piece, first, spellings) : undefined;
}

function joined(shares: Share[]): Passage {
  const whole = shares[0].passage as Passage;
  for (let i = 1; i < shares.length; i++) {
    const { text, bounds } = shares[i].passage as Passage;
    for (const bound of bounds) whole.bounds.push(whole.text.length + bound);
    whole.text += text;
  }
  return whole;
}

export async function readPassages(ranges: WordRange[], analyser: Analyser, fetcher: Fetcher): Promise<Passage[]> {
  const { number } = await readColumns(ranges, ['number'], fetcher);
  const arena = new Arena();
  try {
    const all: Share[][] = [];
    const readers = new Map<SegmentReader, Words>();
    for (let i = 0; i < ranges.length; i++) {
      const { segment, ordinal, first, last } = ranges[i];
      const starts = segment.starts ?? (await segment.readStarts(fetcher));
      if (!readers.has(segment) && segment.hasLemmas) {
        const forward = new ForwardReader(segment, fetcher, arena);
        readers.set(segment, { forward, spellings: new SpellingReader(segment, fetcher) });
      }
      const end = Math.min(last + 1, starts.words(ordinal));
      const shares: Share[] = [];
      for (let word = first, piece = pieceOf(first); word < end || shares.length === 0; word = ++piece * PIECE_WORDS) {
        shares.push({
          lookup: fetcher.want(segment.parts[fileOfPiece(number[i], piece)], pieceKey(number[i], piece)),
          words: readers.get(segment),
          position: starts.first(ordinal) + word,
          first: word % PIECE_WORDS,
          count: Math.min(end, (piece + 1) * PIECE_WORDS) - word,
          passage: undefined,
        });
      }
      all.push(shares);
    }

    const whole = new WholePieceReader(analyser);
    // Each round asks for all that any share lacks, so the round trips do not grow with the shares.
    for (let isWhole = false; !isWhole; ) {
      isWhole = true;
      for (const shares of all) {
        for (const share of shares) {
          if (share.passage) continue;
          share.passage = readShare(share, whole);
          if (!share.passage) isWhole = false;
          if (fetcher.budget.spend(UNITS_PER_WORD * share.count)) await fetcher.budget.renew();
        }
      }
      if (!isWhole) await fetcher.fetch();
    }
    return all.map(joined);
  } finally {
    arena.release();
  }
}
