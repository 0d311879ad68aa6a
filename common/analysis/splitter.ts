/** Runs `assembly/`, which splits UTF-8 into words and remembers what `Rules` have said of each distinct one. */
import { instantiate } from '../simd/instantiate.js';

/** They are those of `assembly/host.ts`, with strings for addresses. */
export interface Rules {
  classOf(codePoint: number): number;
  traitsOfWord(word: string): number;
  traitsOfSeparator(separator: string): number;
  withJoins(entry: number, text: string, start: number, end: number): number;
}

export interface Split {
  /** By document. */
  words: number[];
  /** These three last until the next `split`. The first two are as a chunk has them. */
  symbols: Buffer;
  pieces: Buffer;
  /** The entry that each symbol from `FIRST_ENTRY` on stands for. */
  entries: Int32Array;
}

interface Exports {
  memory: { buffer: ArrayBuffer };
  startChunk(bytes: number): number;
  addDocument(from: number, to: number): number;
  output(which: number): number;
}

export class Splitter {
  private readonly wasm: Exports;
  private view = Buffer.alloc(0);

  constructor(rules: Rules) {
    const textAt = (from: number, to: number): string => this.memory.toString('utf8', from >>> 0, to >>> 0);
    const host = {
      classOf: (codePoint: number) => rules.classOf(codePoint),
      traitsOfWord: (from: number, to: number) => rules.traitsOfWord(textAt(from, to)),
      traitsOfSeparator: (from: number, to: number) => rules.traitsOfSeparator(textAt(from, to)),
      withJoins: (entry: number, from: number, start: number, end: number, to: number) => {
        const before = from < start ? textAt(from, start).length : 0;
        return rules.withJoins(entry, textAt(from, to), before, before + textAt(start, end).length);
      },
    };
    this.wasm = instantiate<Exports>('#splitter', { host });
  }

  get memory(): Buffer {
    // Memory that grows leaves its old buffer empty.
    if (this.view.length === 0) this.view = Buffer.from(this.wasm.memory.buffer);
    return this.view;
  }

  /** `ends` are where each document ends in `bytes`. */
  split(bytes: Uint8Array, ends: number[]): Split {
    const { wasm } = this;
    const text = wasm.startChunk(bytes.length) >>> 0;
    this.memory.set(bytes, text);
    const words = ends.map((end, i) => wasm.addDocument(text + (ends[i - 1] ?? 0), text + end));
    const [symbols, pieces, entries] = [0, 1, 2].map((which) => {
      const [start, length] = [0, 4].map((field) => this.memory.readUInt32LE(wasm.output(which) + field));
      return this.memory.subarray(start, start + length);
    });
    return { words, symbols, pieces, entries: new Int32Array(entries.buffer, entries.byteOffset, entries.length / 4) };
  }
}
