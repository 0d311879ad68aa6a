/** Merges posting lists, and leaves out the postings of dropped documents. */
import { ByteWriter, withRoom } from '../../common/format/bytes.js';
import { denseFrequency, isDense, writeFrequencies } from '../../common/format/frequencies.js';
import type { ListFormats, ListKind } from '../../common/format/list-formats.js';
import { CHUNK, ChunkDecoder, writePostings } from '../../common/format/postings.js';
import type { TableWriter } from '../../common/format/table.js';
import type { Holder, KeyOrder } from './key-order.js';

/** The postings of one key, gathered from the segments in order. */
class MergedList {
  count = 0;
  private positions: Int32Array = new Int32Array(CHUNK);
  private codes: Int32Array = new Int32Array(CHUNK);
  private readonly payloads = new ByteWriter();
  private readonly decoder = new ChunkDecoder();

  append({ scanner, part }: Holder, kind: ListKind): void {
    const format = part.formats[kind];
    const renumbering = kind === 'document-level' ? part.ordinals : part.positions;
    this.positions = withRoom(this.positions, this.count + scanner.count);
    this.codes = withRoom(this.codes, this.count + scanner.count);
    const { positions, codes } = this;
    if (kind === 'document-level' && isDense(scanner)) {
      for (let ordinal = 0; ordinal < format.universe; ordinal++) {
        const frequency = denseFrequency(scanner, ordinal);
        if (frequency === 0 || renumbering.of(ordinal) < 0) continue;
        positions[this.count] = renumbering.of(ordinal);
        codes[this.count++] = frequency - 1;
      }
      return;
    }
    const decoder = this.decoder.open(scanner, format);
    let count = this.count;
    for (let chunk = 0; chunk < decoder.chunks; chunk++) {
      const end = count + decoder.decode(chunk, positions, codes, count);
      for (let i = count, payload = decoder.payloadStart; i < end; i++) {
        const position = renumbering.of(positions[i]);
        const code = codes[i];
        payload += code;
        if (position < 0) continue;
        positions[count] = position;
        codes[count++] = code;
        if (format.hasPayload) this.payloads.append(scanner.bytes, payload - code, payload);
      }
    }
    this.count = count;
  }

  /** Returns how many postings it wrote. */
  drainInto(out: ByteWriter, formats: ListFormats, kind: ListKind): number {
    const { count, positions, codes } = this;
    const format = formats[kind];
    if (kind === 'document-level') writeFrequencies(out, format, positions, codes, count);
    else writePostings(out, format, positions, codes, 0, count, format.hasPayload ? this.payloads.bytes : undefined);
    this.count = this.payloads.length = 0;
    return count;
  }
}

/** `formats` are those of the result. A key without a kind is left out. */
export function mergeLists(
  table: TableWriter,
  keys: KeyOrder,
  formats: ListFormats,
  kindOf: (key: Uint8Array, keyLength: number) => ListKind | undefined,
): void {
  const list = new MergedList();
  while (keys.next()) {
    const { key, keyLength } = keys.holders[0].scanner;
    const kind = kindOf(key, keyLength);
    if (!kind) continue;
    for (let i = 0; i < keys.count; i++) list.append(keys.holders[i], kind);
    if (list.count > 0) table.add(kind, key, keyLength, list.drainInto(table.list, formats, kind));
  }
}
