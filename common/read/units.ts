/** Where a segment's sentences or paragraphs start and end. */
import { CHUNK, ChunkDecoder, type ListFormat } from '../format/postings.js';
import { sectionKey } from '../format/sections.js';
import { type DocumentStarts, ordinalAt } from '../format/starts.js';
import type { Fetcher, Part } from './fetcher.js';

/** Four bytes for each. */
export class Units {
  /** The first position of each unit but a document's first, after a 0. */
  private readonly firsts: Int32Array;
  private readonly starts: DocumentStarts;
  private near = 0;

  private constructor(firsts: Int32Array, starts: DocumentStarts) {
    this.firsts = firsts;
    this.starts = starts;
  }

  /** `least` is the `Boundary` that ends one. */
  static async read(
    part: Part,
    format: ListFormat,
    least: number,
    starts: DocumentStarts,
    fetcher: Fetcher,
  ): Promise<Units> {
    const lookup = fetcher.want(part, sectionKey('boundaries'));
    await fetcher.fetch();
    const firsts = new Int32Array((lookup.list?.count ?? 0) + 1);
    const [positions, codes] = [new Int32Array(CHUNK), new Int32Array(CHUNK)];
    const decoder = lookup.list && new ChunkDecoder().open(lookup.list, format);
    let count = 1;
    for (let chunk = 0; decoder && chunk < decoder.chunks; chunk++) {
      const size = decoder.decode(chunk, positions, codes, 0);
      for (let i = 0; i < size; i++) if (codes[i] >= least) firsts[count++] = positions[i] + 1;
      if (fetcher.budget.spend(size)) await fetcher.budget.renew();
    }
    return new Units(firsts.slice(0, count), starts);
  }

  /** The first position of the unit that has `position`, or of the last one before it. */
  first(position: number): number {
    const { starts } = this;
    return position <= 0
      ? position
      : Math.min(position, Math.max(this.firsts[this.find(position)], starts.first(starts.at(position))));
  }

  /** The last position of the unit that has `position`, which is in a document. */
  last(position: number): number {
    const { starts } = this;
    const next = this.find(position) + 1;
    return Math.min(
      next < this.firsts.length ? this.firsts[next] - 1 : Number.POSITIVE_INFINITY,
      starts.last(starts.at(position)),
    );
  }

  private find(position: number): number {
    this.near = ordinalAt(
      this.firsts,
      position,
      this.firsts[this.near] <= position ? this.near : Math.max(0, this.near - 8),
    );
    return this.near;
  }
}
