import type { IndexKind, IndexSettings } from '../api/types.js';
import { keyCodes } from './distances.js';
import type { ListFormat } from './postings.js';

export type ListKind = Exclude<IndexKind, 'text' | 'documents' | 'dictionary' | 'forms'>;
export type ListFormats = Record<ListKind, ListFormat>;

/** The size of a segment's two spaces: word positions, and documents. */
export interface Extent {
  positions: number;
  documents: number;
}

export function documentListFormat(documents: number): ListFormat {
  return { universe: documents, codeBits: -1, hasPayload: false };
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
export function listFormats(settings: IndexSettings, { positions, documents }: Extent): ListFormats {
  const { pair, triple } = keyCodes(settings.maxDistance, settings.postings);
  return {
    'three-component': { universe: positions, codeBits: triple.bits, hasPayload: false },
    'two-component': { universe: positions, codeBits: pair.bits, hasPayload: false },
    'near-stop-word': { universe: positions, codeBits: -1, hasPayload: true },
    positional: { universe: positions, codeBits: 0, hasPayload: false },
    'document-level': documentListFormat(documents),
    boundaries: { universe: positions, codeBits: 1, hasPayload: false },
  };
}
