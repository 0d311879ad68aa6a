/** Where a segment's sentences or paragraphs start and end. */

import { postingsOf } from '../format/decoder.js';
import type { ListFormat } from '../format/postings.js';
import { sectionKey } from '../format/sections.js';
import { type DocumentStarts, ordinalAt } from '../format/starts.js';
import { END } from '../simd/kernels.js';
import type { Fetcher, Part } from './fetcher.js';

/** Four bytes for each. */
export class Units {
  /** The first position of each unit but a document's first, after a 0. */
  private readonly firsts: Int32Array;
  private readonly starts: DocumentStarts;
  private near = 0;
  /** No unit has more words. */
  readonly longest: number;

  private constructor(firsts: Int32Array, starts: DocumentStarts) {
    this.firsts = firsts;
    this.starts = starts;
    let longest = starts.first(starts.count) - firsts[firsts.length - 1];
    for (let i = 1; i < firsts.length; i++) longest = Math.max(longest, firsts[i] - firsts[i - 1]);
    this.longest = longest;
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
    let count = 1;
    for (const { positions, codes } of lookup.list ? postingsOf(lookup.list, format) : []) {
      for (let i = 0; i < codes.length; i++) if (codes[i] >= least) firsts[count++] = positions[i] + 1;
      if (fetcher.budget.spend(codes.length)) await fetcher.budget.renew();
    }
    return new Units(firsts.slice(0, count), starts);
  }

  /** The first position of the unit that has `position`. Outside the documents, that is `position` itself. */
  first(position: number): number {
    const ordinal = this.starts.holding(position);
    return ordinal < 0 ? position : Math.max(this.firsts[this.find(position)], this.starts.first(ordinal));
  }

  last(position: number): number {
    const ordinal = this.starts.holding(position);
    if (ordinal < 0) return position;
    const next = this.find(position) + 1;
    return Math.min(next < this.firsts.length ? this.firsts[next] - 1 : END, this.starts.last(ordinal));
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
