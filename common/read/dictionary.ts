import { ByteReader, withRoom } from '../format/bytes.js';
import { AFTER_FORM } from '../format/dictionary.js';
import { textOf } from '../format/keys.js';
import { sectionKey } from '../format/sections.js';
import { ordinalAt } from '../format/starts.js';
import type { Fetcher, Part } from './fetcher.js';
import { readRange } from './key-ranges.js';

const UNITS_PER_ENTRY = 20;

/** A segment's distinct forms in memory, numbered from 1 in the order of their UTF-8. 0 stands for no searchable word. */
export class Dictionary {
  /** The forms, each between two line breaks, so that one search of it finds those with an ending. */
  readonly text: string;
  /** By form: the place of the line break before it. There is one more for the end. */
  private readonly starts: Int32Array;
  /** By form: how often it occurs, deleted documents included. */
  readonly counts: Int32Array;
  readonly formOfCode: Int32Array;
  /** By form: one of its codes. By code: the next of the same form, or 0. */
  private readonly firstCodes: Int32Array;
  private readonly nextCodes: Int32Array;

  private constructor(text: string, starts: Int32Array, counts: Int32Array, formOfCode: Int32Array) {
    this.text = text;
    this.starts = starts;
    this.counts = counts;
    this.formOfCode = formOfCode;
    this.firstCodes = new Int32Array(counts.length);
    this.nextCodes = new Int32Array(formOfCode.length);
    for (let code = 1; code < formOfCode.length; code++) {
      this.nextCodes[code] = this.firstCodes[formOfCode[code]];
      this.firstCodes[formOfCode[code]] = code;
    }
  }

  static async read(part: Part, fetcher: Fetcher): Promise<Dictionary> {
    const pieces = ['\n'];
    let [starts, counts, formOfCode]: Int32Array[] = [0, 1, 2].map(() => new Int32Array(1024));
    let [forms, codes, length, last] = [1, 1, 1, ''];
    for await (const entries of readRange(part, sectionKey('dictionary'), fetcher)) {
      const fresh: string[] = [];
      [starts, counts] = [starts, counts].map((array) => withRoom(array, forms + entries.length + 1));
      for (const [key, { bytes, start, count }] of entries) {
        const own = key.slice(0, key.indexOf(AFTER_FORM));
        if (own !== last) {
          last = own;
          starts[forms++] = length;
          length += fresh[fresh.push(`\n${textOf(own)}`) - 1].length;
        }
        const code = new ByteReader(bytes, start).varint();
        formOfCode = withRoom(formOfCode, code + 1);
        formOfCode[code] = forms - 1;
        counts[forms - 1] += count;
        codes++;
      }
      pieces.push(fresh.join(''));
      fetcher.budget.spend(UNITS_PER_ENTRY * entries.length);
    }
    starts[forms] = length;
    return new Dictionary(
      [...pieces, '\n'].join(''),
      starts.slice(0, forms + 1),
      counts.slice(0, forms),
      formOfCode.slice(0, codes),
    );
  }

  /** With form 0. */
  get size(): number {
    return this.counts.length;
  }

  form(form: number): string {
    return this.text.slice(this.starts[form] + 1, this.starts[form + 1]);
  }

  codesOf(forms: number[]): number[] {
    const codes: number[] = [];
    for (const form of forms)
      for (let code = this.firstCodes[form]; code > 0; code = this.nextCodes[code]) codes.push(code);
    return codes;
  }

  /** The form that has this place of `text`, or the line break before it. */
  formAt(place: number, near = 0): number {
    return ordinalAt(this.starts, place, near);
  }

  placeOf(form: number): number {
    return this.starts[form];
  }

  /** The first form that does not come before this one, or `size`. */
  firstFrom(form: string): number {
    const wanted = Buffer.from(form);
    let low = 1;
    for (let high = this.size; low < high; ) {
      const middle = (low + high) >> 1;
      if (Buffer.compare(Buffer.from(this.form(middle)), wanted) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
