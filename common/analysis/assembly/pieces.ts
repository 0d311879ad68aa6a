/** Writes the pieces of `format/pieces.ts`, each after its length as a u32. */
import { Buffer } from './buffer';

export const PIECE_WORDS = 1024;
const PIECE_TAG = 3;
const KEPT = 24;
const LITERAL = 28;
const OPENING = 29;
const WRITTEN = 30;
const MOST_SPACES = 7;

/** Takes a piece's text in order: what opens it, and then each word and what follows it. */
export class PieceWriter {
  readonly out: Buffer = new Buffer();
  /** Where each of the four kept literals starts and ends. */
  private readonly kept: StaticArray<usize> = new StaticArray<usize>(8);
  private first: usize = 0;
  private literals: i32 = 0;
  private spaces: i32 = 0;

  start(): void {
    this.literals = this.spaces = 0;
    this.out.uint32(0);
    this.first = this.out.length;
    this.out.byte(PIECE_TAG);
  }

  opening(from: usize, to: usize): void {
    if (from < to) this.literal(OPENING, from, to);
  }

  /** For a word that is not written as it is spelt. */
  word(writing: i32, from: usize, to: usize): void {
    if (writing === 1) this.literal(WRITTEN, from, to);
    else this.step(WRITTEN + 1);
  }

  separator(action: i32, from: usize, to: usize): void {
    if (action === 0 && this.spaces < MOST_SPACES) this.spaces++;
    else if (action !== LITERAL) this.step(action);
    else this.keep(from, to);
  }

  finish(): void {
    if (this.spaces-- > 0) this.step(0);
    store<u32>(this.out.start + this.first - 4, this.out.length - this.first);
  }

  private keep(from: usize, to: usize): void {
    const kept = this.kept;
    for (let place = 0; place < min(4, this.literals); place++) {
      const start = kept[2 * place];
      if (kept[2 * place + 1] - start !== to - from || memory.compare(start, from, to - from) !== 0) continue;
      this.step(KEPT + place);
      return;
    }
    this.literal(LITERAL, from, to);
    kept[2 * (this.literals & 3)] = from;
    kept[2 * (this.literals++ & 3) + 1] = to;
  }

  private step(action: i32): void {
    this.out.byte((this.spaces << 5) | action);
    this.spaces = 0;
  }

  private literal(action: i32, from: usize, to: usize): void {
    this.step(action);
    this.out.varint(i32(to - from));
    this.out.append(from, to);
  }
}
