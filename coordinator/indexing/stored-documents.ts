/** Reads documents back from an index, for a reindex. */

import { PIECE_WORDS, pieceCount } from '../../common/format/pieces.js';
import type { Layout } from '../../common/manifest/manifest.js';
import { type DocumentRef, liveDocuments, readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import { readPassages, type WordRange } from '../../common/read/text.js';
import { Analyser } from '../../common/text/analyser.js';
import type { IncomingDocument } from './chunks.js';

const PIECES_PER_READ = 256;
const SAMPLE_WORDS = 1_500_000;

async function* textsOf(pieces: WordRange[], { manifest }: Snapshot, fetcher: Fetcher): AsyncGenerator<string> {
  const analyser = new Analyser((manifest.layout as Layout).analyser);
  for (let from = 0; from < pieces.length; from += PIECES_PER_READ) {
    for (const { text } of await readPassages(pieces.slice(from, from + PIECES_PER_READ), analyser, fetcher))
      yield text;
  }
}

function piecesOf(documents: (DocumentRef & { words: number })[]): WordRange[] {
  return documents.flatMap(({ segment, ordinal, words }) =>
    Array.from({ length: pieceCount(words) }, (_, piece) => ({
      segment,
      ordinal,
      first: piece * PIECE_WORDS,
      last: Math.min(words, (piece + 1) * PIECE_WORDS) - 1,
    })),
  );
}

export async function* storedDocuments(snapshot: Snapshot, fetcher: Fetcher): AsyncGenerator<IncomingDocument> {
  for await (const documents of liveDocuments(snapshot, fetcher)) {
    const { id, title, rank, source, fields, digest } = await readColumns(
      documents,
      ['id', 'title', 'rank', 'source', 'fields', 'digest'],
      fetcher,
    );
    const texts: string[] = [];
    let i = 0;
    for await (const piece of textsOf(piecesOf(documents), snapshot, fetcher)) {
      if (texts.push(piece) < pieceCount(documents[i].words)) continue;
      const text = texts.splice(0).join('');
      yield {
        id: id[i],
        title: title[i],
        rank: rank[i],
        source: source[i],
        fields: fields[i],
        digest: digest[i],
        text,
      };
      i++;
    }
  }
}

/** Pieces taken evenly from all the text. */
export async function* storedSample(snapshot: Snapshot, fetcher: Fetcher): AsyncGenerator<string> {
  const step = Math.max(1, snapshot.words / SAMPLE_WORDS);
  let ahead = 0;
  for await (const documents of liveDocuments(snapshot, fetcher)) {
    const taken = piecesOf(documents).filter((piece) => {
      const isTaken = ahead <= 0;
      ahead += (piece.last + 1 - piece.first) * (isTaken ? step - 1 : -1);
      return isTaken;
    });
    yield* textsOf(taken, snapshot, fetcher);
  }
}
