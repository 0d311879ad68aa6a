/** Reads documents back from an index, for a reindex. */
import { PIECE_WORDS, pieceCount } from '../../common/format/pieces.js';
import type { PieceRequest, Snapshot } from '../../common/read/snapshot.js';
import type { DigestedDocument } from './build.js';

const PIECES_PER_READ = 256;
const SAMPLE_WORDS = 1_500_000;

function* livePieces(snapshot: Snapshot): Generator<PieceRequest> {
  for (const { segment, ordinal } of snapshot.live()) {
    const count = pieceCount(segment.documents.words(ordinal));
    for (let piece = 0; piece < count; piece++) yield { segment, ordinal, piece };
  }
}

async function* withTexts(
  snapshot: Snapshot,
  pieces: Iterable<PieceRequest>,
  signal?: AbortSignal,
): AsyncGenerator<[PieceRequest, string]> {
  const requests: PieceRequest[] = [];
  const read = async (): Promise<[PieceRequest, string][]> => {
    const taken = requests.splice(0);
    return (await snapshot.readPieces(taken, signal)).map((text, i) => [taken[i], text]);
  };
  for (const request of pieces) if (requests.push(request) === PIECES_PER_READ) yield* await read();
  yield* await read();
}

export async function* storedDocuments(snapshot: Snapshot, signal?: AbortSignal): AsyncGenerator<DigestedDocument> {
  const texts: string[] = [];
  for await (const [{ segment, ordinal }, text] of withTexts(snapshot, livePieces(snapshot), signal)) {
    if (texts.push(text) < pieceCount(segment.documents.words(ordinal))) continue;
    const { id, title, rank, source, digest } = segment.documents.row(ordinal);
    yield { id, title, rank, source, digest, text: texts.splice(0).join('') };
  }
}

/** Pieces taken evenly from all the text. */
export async function* storedSample(snapshot: Snapshot, signal?: AbortSignal): AsyncGenerator<string> {
  const step = Math.max(1, snapshot.words / SAMPLE_WORDS);
  function* spread(): Generator<PieceRequest> {
    let ahead = 0;
    for (const request of livePieces(snapshot)) {
      const words = Math.min(
        PIECE_WORDS,
        request.segment.documents.words(request.ordinal) - request.piece * PIECE_WORDS,
      );
      if (ahead <= 0) {
        yield request;
        ahead += words * step;
      }
      ahead -= words;
    }
  }
  for await (const [, text] of withTexts(snapshot, spread(), signal)) yield text;
}
