/** Growing buffers and varints: seven bits a byte, low bits first. Fixed-width numbers are little-endian. */

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** `array` if it has `length` items, else a larger copy. */
export function withRoom(array: Int32Array, length: number): Int32Array;
export function withRoom(array: Float64Array, length: number): Float64Array;
export function withRoom(array: Int32Array | Float64Array, length: number): Int32Array | Float64Array {
  if (length <= array.length) return array;
  const larger = new (array instanceof Int32Array ? Int32Array : Float64Array)(
    Math.max(length, Math.ceil(array.length * 1.5)),
  );
  larger.set(array);
  return larger;
}

/** Threads that are sent a shared array all see one copy of it. */
export function sharedInts(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(length * 4));
}

export function sharedBytes(length: number): Uint8Array {
  return new Uint8Array(new SharedArrayBuffer(length));
}

export function toShared<T extends Uint8Array | Int32Array>(array: T): T {
  const shared = array instanceof Int32Array ? sharedInts(array.length) : sharedBytes(array.length);
  shared.set(array);
  return shared as T;
}

/** Compares two strings of bytes, as `Buffer.compare` does. */
export function compareBytes(
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
): number {
  for (let i = aStart, j = bStart; i < aEnd && j < bEnd; i++, j++) if (a[i] !== b[j]) return a[i] - b[j];
  return aEnd - aStart - (bEnd - bStart);
}

export class ByteWriter {
  bytes: Uint8Array;
  view: DataView;
  length = 0;

  /** It starts with so many bytes of room, or with these. */
  constructor(room: number | Uint8Array = 1024) {
    this.bytes = typeof room === 'number' ? new Uint8Array(room) : room;
    this.view = viewOf(this.bytes);
  }

  /** Makes room for `count` more bytes. It may replace `bytes` and `view`. */
  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(this.length + count, this.bytes.length * 2));
    larger.set(this.written());
    this.bytes = larger;
    this.view = viewOf(larger);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  uint32(value: number): void {
    this.reserve(4);
    this.view.setUint32(this.length, value, true);
    this.length += 4;
  }

  float64(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  /** For values below 2³¹. */
  varint(value: number): void {
    this.reserve(5);
    let rest = value;
    for (; rest > 127; rest >>>= 7) this.bytes[this.length++] = rest | 128;
    this.bytes[this.length++] = rest;
  }

  append(source: Uint8Array, from = 0, to = source.length): void {
    this.reserve(to - from);
    const bytes = this.bytes;
    // Making a subarray costs more than copying a few bytes.
    if (to - from > 48) bytes.set(source.subarray(from, to), this.length);
    else for (let i = from, at = this.length; i < to; i++) bytes[at++] = source[i];
    this.length += to - from;
  }

  /** One byte for each character. */
  latin1(text: string): void {
    this.reserve(text.length);
    for (let i = 0; i < text.length; i++) this.bytes[this.length++] = text.charCodeAt(i);
  }

  /** A view, valid until the next write. */
  written(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}

export class ByteReader {
  readonly bytes: Uint8Array;
  at: number;

  constructor(bytes: Uint8Array, at = 0) {
    this.bytes = bytes;
    this.at = at;
  }

  varint(): number {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.bytes[this.at++];
      value |= (byte & 127) << shift;
      if (!(byte > 127)) return value;
    }
  }

  take(count: number): Uint8Array {
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }
}

/** The place of the lowest set bit. `word` is not 0. */
export function trailingZeros(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** For plain data: a string goes to another thread, or through JSON, many times faster than a list of numbers. */
export function intsToText(ints: Int32Array): string {
  return Buffer.from(ints.buffer, ints.byteOffset, ints.byteLength).toString('base64');
}

export function intsOfText(text: string): Int32Array {
  const ints = new Int32Array(Buffer.byteLength(text, 'base64') / 4);
  Buffer.from(ints.buffer).write(text, 'base64');
  return ints;
}
