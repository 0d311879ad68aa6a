import { TrikeyError } from '../api/errors.js';
import { ByteWriter } from '../format/bytes.js';
import type { BlockId, Directory, PartId } from '../format/directory.js';
import { describeSlots, placeOfSlot } from '../manifest/shards.js';

const READ_BYTES = 2 * 2 ** 20;

/** Names the index files that a read needed and could not reach. */
export class FilesUnavailable extends TrikeyError {
  readonly files: number[];

  constructor(slots: number[], cause: string) {
    super('unavailable', `no live replica has ${describeSlots(slots)} (${cause})`);
    this.files = slots.map((slot) => placeOfSlot(slot).file);
  }
}

/** Reads immutable parts from wherever they are. What it returns has passed its checksum. */
export interface PartReader {
  readDirectories(parts: PartId[], signal?: AbortSignal): Promise<Directory[]>;
  readBlocks(blocks: BlockId[], signal?: AbortSignal): Promise<Uint8Array[]>;
  /** For a store in this process, which spares a short query its promises. Undefined if it cannot be read now. */
  readBlockNow?(block: BlockId): Uint8Array | undefined;
}

/** Reads a few megabytes at a time, with a turn of the event loop for queries in between. `take` gives it its memory. */
export async function readPart(
  partReader: PartReader,
  id: PartId,
  signal?: AbortSignal,
  take = (bytes: number): Uint8Array => new Uint8Array(bytes),
): Promise<Uint8Array> {
  const [directory] = await partReader.readDirectories([id], signal);
  const ids = directory.blockIds();
  const out = new ByteWriter(take(directory.partBytes));
  for (let from = 0, to = 0; from < ids.length; from = to) {
    for (let bytes = 0; to < ids.length && bytes < READ_BYTES; to++) bytes += directory.length(to);
    if (from > 0) await new Promise(setImmediate);
    for (const block of await partReader.readBlocks(ids.slice(from, to), signal)) out.append(block);
  }
  out.append(directory.bytes);
  out.uint32(directory.bytes.length);
  return out.written();
}
