/**
 * The sections `ids` and `id-filter`, which find a document by its id.
 *
 *     ids:       utf8 → ordinal:varint     of several documents with one id, the last; the others are deleted
 *     id-filter: bits                      a Bloom filter of those keys, 16 bits for each document
 *
 * A large upload asks every segment about every id, and the filter answers nearly all of that without a read.
 */

const BYTES_PER_ID = 2;
const PROBES = 6;

function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** `key` has one character for each byte of the id. */
export function hashOfId(key: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  return hash;
}

export class IdFilter {
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  static empty(ids: number): IdFilter {
    return new IdFilter(new Uint8Array(BYTES_PER_ID * ids));
  }

  add(hash: number): void {
    for (let probe = 0; probe < PROBES; probe++) {
      const bit = this.bit(hash, probe);
      this.bytes[bit >>> 3] |= 1 << (bit & 7);
    }
  }

  /** True for every id that was added, and for about one in a thousand of the others. */
  mayHave(hash: number): boolean {
    for (let probe = 0; probe < PROBES; probe++) {
      const bit = this.bit(hash, probe);
      if ((this.bytes[bit >>> 3] & (1 << (bit & 7))) === 0) return false;
    }
    return true;
  }

  private bit(hash: number, probe: number): number {
    return Math.floor((mix(hash + Math.imul(probe, 0x9e3779b9)) >>> 0) * 2 ** -29 * this.bytes.length);
  }
}
