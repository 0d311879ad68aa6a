import type { IndexKind, IndexSettings } from '../api/types.js';
import { keyCodes } from './distances.js';
import type { ListFormat } from './postings.js';
import { positionCount } from './starts.js';

export type ListKind = Exclude<IndexKind, 'text' | 'documents' | 'dictionary' | 'forms'>;
export type ListFormats = Record<ListKind, ListFormat>;

/** The size of a segment's two spaces: word positions, and documents. */
export interface Extent {
  positions: number;
  documents: number;
  /** How its long lists are coded. Format 1 does not say, and has Rice codes. */
  chunks?: 'packed';
}

/** Of a segment that is to be written. */
export function newExtent(words: number, documents: number, maxDistance: number): Extent {
  return { positions: positionCount(words, documents, maxDistance), documents, chunks: 'packed' };
}

export function documentListFormat(documents: number, hasRiceChunks = false): ListFormat {
  return { universe: documents, codeBits: -1, hasPayload: false, hasRiceChunks };
}

/**
 * What a posting is in each index.
 *
 *     three-component  position of f           code of the distances to s and t
 *     two-component    position of the first   code of the distance to the second
 *     near-stop-word   position                length of the record, which is the payload
 *     positional       position                nothing
 *     document-level   document's ordinal      the term's frequency in it, minus one; see `frequencies.ts`
 *     boundaries       a sentence's last word  1 if a paragraph ends there too. A document's own end is not listed
 */
export function listFormats(settings: IndexSettings, { positions, documents, chunks }: Extent): ListFormats {
  const hasRiceChunks = chunks !== 'packed';
  const ofPositions = (codeBits: number, hasPayload = false): ListFormat => ({
    universe: positions,
    codeBits,
    hasPayload,
    hasRiceChunks,
  });
  const { pair, triple } = keyCodes(settings.maxDistance, settings.postings);
  return {
    'three-component': ofPositions(triple.bits),
    'two-component': ofPositions(pair.bits),
    'near-stop-word': ofPositions(-1, true),
    positional: ofPositions(0),
    'document-level': documentListFormat(documents, hasRiceChunks),
    boundaries: ofPositions(1),
  };
}
