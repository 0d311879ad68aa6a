/** Lists of byte arrays of any size, over a stream of messages that flow control can pace. */
import { TrikeyError } from '../api/errors.js';
import type { ParcelPiece__Output } from '../generated/trikey/v1/ParcelPiece.js';

const PIECE_BYTES = 2 ** 20;

export function* piecesOf(payload: Uint8Array[]): Generator<{ lengths?: number[]; slices: Uint8Array[] }> {
  let piece: { lengths?: number[]; slices: Uint8Array[] } = {
    lengths: payload.map(({ length }) => length),
    slices: [],
  };
  let room = PIECE_BYTES;
  for (const bytes of payload) {
    for (let at = 0; at < bytes.length; ) {
      if (room === 0) {
        yield piece;
        piece = { slices: [] };
        room = PIECE_BYTES;
      }
      const slice = bytes.subarray(at, at + room);
      piece.slices.push(slice);
      at += slice.length;
      room -= slice.length;
    }
  }
  yield piece;
}

/** Each array owns its memory, so it can be moved to a thread. */
export async function readPayload(pieces: AsyncIterator<ParcelPiece__Output>): Promise<Uint8Array[]> {
  const next = async (): Promise<ParcelPiece__Output> => {
    const { done, value } = await pieces.next();
    if (done) throw new TrikeyError('unavailable', 'a transfer ended before its last piece');
    return value;
  };
  let { lengths, slices } = await next();
  const payload = lengths.map((length) => Buffer.allocUnsafeSlow(length));
  for (const bytes of payload) {
    for (let at = 0; at < bytes.length; ) {
      while (slices.length === 0) ({ slices } = await next());
      at += (slices.shift() as Buffer).copy(bytes, at);
    }
  }
  return payload;
}
