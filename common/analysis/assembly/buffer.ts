/** Bytes that grow. Memory is never given back, so an instance that has grown large is dropped whole. */
export class Buffer {
  start: usize = 0;
  length: usize = 0;
  private room: usize = 0;

  /** Makes room for `count` more bytes, which are zero until first written, and returns their address. */
  reserve(count: usize): usize {
    if (this.length + count > this.room) this.grow(max(this.length + count, 2 * this.room));
    return this.start + this.length;
  }

  byte(value: i32): void {
    store<u8>(this.reserve(1), value);
    this.length++;
  }

  uint32(value: i32): void {
    store<i32>(this.reserve(4), value);
    this.length += 4;
  }

  varint(value: i32): void {
    let rest = value;
    for (; rest >= 1 << 14; rest >>= 7) this.byte(rest | 128);
    // One byte and two come in no order, so a branch between them would be guessed wrong.
    const more = i32(rest > 127);
    store<u16>(this.reserve(2), (rest & 127) | (more << 7) | ((rest >> 7) << 8));
    this.length += 1 + more;
  }

  append(from: usize, to: usize): void {
    memory.copy(this.reserve(to - from), from, to - from);
    this.length += to - from;
  }

  private grow(room: usize): void {
    // Vectors are read past the end.
    const larger = heap.alloc(room + 16);
    memory.copy(larger, this.start, this.length);
    this.start = larger;
    this.room = room;
  }
}
