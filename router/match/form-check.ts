/** Checks marks against the stored forms, for the words that lists cannot tell from others. */
import type { Fetcher } from '../../common/read/fetcher.js';
import { FormsReader, readSpellings } from '../../common/read/forms.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { comparable, type Pattern } from '../query/pattern.js';
import { type Marks, NOWHERE } from './marks.js';

export class FormCheck {
  private readonly rows: { row: number; codes: Set<number> }[];
  private readonly forms: FormsReader;

  private constructor(rows: FormCheck['rows'], forms: FormsReader) {
    this.rows = rows;
    this.forms = forms;
  }

  static async open(pattern: Pattern, segment: SegmentReader, fetcher: Fetcher): Promise<FormCheck> {
    const rows: FormCheck['rows'] = [];
    for (const [row, { spelt }] of pattern.rows.entries()) {
      if (!spelt) continue;
      const spellings = await readSpellings(spelt.form, segment, fetcher);
      const fitting = spellings.filter(({ spelling }) => comparable(spelling, spelt) === spelt.spelling);
      rows.push({ row, codes: new Set(fitting.map(({ code }) => code)) });
    }
    return new FormCheck(rows, new FormsReader(segment, fetcher));
  }

  /** Takes away the marks where the spelling is another. False if it stopped early. */
  apply(marks: Marks): boolean {
    for (const { row, codes } of this.rows) {
      for (let offset = marks.next(row, 0); offset !== NOWHERE; offset = marks.next(row, offset + 1)) {
        const code = this.forms.at(marks.base + offset);
        if (code < 0) return false;
        if (!codes.has(code)) marks.unset(row, offset);
      }
    }
    return true;
  }
}
