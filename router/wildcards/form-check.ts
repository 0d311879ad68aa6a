/** The words that keys cannot find: wildcards, and words whose case or accents count. The stored forms tell where they are. */
import { formTerm, ordinaryTerm } from '../../common/format/keys.js';
import type { Dictionary } from '../../common/read/dictionary.js';
import { FormsReader, readSpellings } from '../../common/read/forms.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { AnchorCursor } from '../match/cursor.js';
import { type Marks, NOWHERE } from '../match/marks.js';
import type { ScanContext } from '../match/posting-reader.js';
import { comparable, type DistinctWord, type Pattern, type Spelt, type Wildcard } from '../query/pattern.js';
import { MergedAnchors, ScannedAnchors } from './anchors.js';
import { type Expansion, expand, fits } from './expand.js';

/** In postings decoded: reading one more list, sorting one of its postings, and checking the forms at one place. */
const COST = { list: 600, posting: 6, check: 150 };
/** Merged lists take no more memory than a bit for each position would. */
const POSITIONS_PER_HELD = 32;

interface Check {
  row: number;
  /** Whether no list marks the row, so that every position is a candidate. */
  isUnmarked: boolean;
  fits(code: number): boolean;
}

async function codesOf(
  forms: [form: string, Spelt][],
  segment: SegmentReader,
  { fetcher }: ScanContext,
): Promise<Set<number>> {
  const codes = new Set<number>();
  for (const [form, spelt] of forms) {
    for (const { spelling, code } of await readSpellings(form, segment, fetcher)) {
      if (fits(spelt.spelling, comparable(spelling, spelt))) codes.add(code);
    }
  }
  return codes;
}

function testOf({ forms }: Expansion, { size, formOfCode }: Dictionary): Check['fits'] {
  const bits = new Int32Array((size >> 5) + 1);
  for (const form of forms) bits[form >> 5] |= 1 << form;
  return (code) => ((bits[formOfCode[code] >> 5] >> formOfCode[code]) & 1) === 1;
}

function termOf(form: string, { listed }: Wildcard): string {
  if (!listed) return formTerm(form);
  return Object.hasOwn(listed, form) ? listed[form] : ordinaryTerm(form);
}

export class FormCheck {
  /** For the wildcards that are to lead the search, with how many postings each has. */
  readonly anchors: { cursor: AnchorCursor; postings: number }[] = [];
  private readonly checks: Check[] = [];
  private readonly forms: FormsReader;
  private readonly segment: SegmentReader;
  private readonly context: ScanContext;

  private constructor(segment: SegmentReader, context: ScanContext) {
    this.segment = segment;
    this.context = context;
    this.forms = new FormsReader(segment, context.fetcher);
  }

  /** `fewest` is how many postings the shortest union of the pattern's other words has. */
  static async open(
    pattern: Pattern,
    fewest: number,
    segment: SegmentReader,
    context: ScanContext,
  ): Promise<FormCheck> {
    const check = new FormCheck(segment, context);
    const wildcards: [row: number, Expansion][] = [];
    for (const [row, { spelt, wildcard }] of pattern.rows.entries()) {
      if (wildcard)
        wildcards.push([
          row,
          await expand(wildcard.form, await segment.readDictionary(context.fetcher), context.fetcher.budget),
        ]);
      else if (spelt)
        await check.addSpellings(
          row,
          spelt.map((each) => [each.form, each]),
          false,
        );
    }
    let places = fewest;
    for (const [row, expansion] of wildcards.sort((a, b) => a[1].count - b[1].count)) {
      await check.addWildcard(row, pattern.rows[row], expansion, places);
      places = Math.min(places, expansion.count);
    }
    return check;
  }

  /** Leaves each of its rows marked only where the form fits. False if it stopped early. */
  apply(marks: Marks): boolean {
    for (const { row, isUnmarked, fits } of this.checks) {
      if (isUnmarked) marks.fill(row);
      for (let offset = marks.next(row, 0); offset !== NOWHERE; offset = marks.next(row, offset + 1)) {
        const code = this.forms.at(marks.base + offset);
        if (code < 0) return false;
        if (!fits(code)) marks.unset(row, offset);
      }
    }
    return true;
  }

  private async addSpellings(row: number, forms: [string, Spelt][], isUnmarked: boolean): Promise<void> {
    const codes = await codesOf(forms, this.segment, this.context);
    this.checks.push({ row, isUnmarked, fits: (code) => codes.has(code) });
  }

  /** Reads its lists, unless checking at each of `places` is cheaper, or they are too long to hold. */
  private async addWildcard(
    row: number,
    { wildcard, spelt }: DistinctWord,
    expansion: Expansion,
    places: number,
  ): Promise<void> {
    const { segment, context } = this;
    const dictionary = await segment.readDictionary(context.fetcher);
    const { forms, count } = expansion;
    const mustLead = context.isBaseline || places * COST.check > forms.length * COST.list + count * COST.posting;
    const isListed = mustLead && count <= segment.info.positions / POSITIONS_PER_HELD;
    if (spelt)
      await this.addSpellings(
        row,
        forms.map((form) => [dictionary.form(form), spelt[0]]),
        !isListed,
      );
    else if (!isListed) this.checks.push({ row, isUnmarked: true, fits: testOf(expansion, dictionary) });
    if (isListed) {
      const terms = forms.map((form) => termOf(dictionary.form(form), wildcard as Wildcard));
      this.anchors.push({ cursor: await MergedAnchors.read(terms, count, row, segment, context), postings: count });
    } else if (mustLead) {
      const cursor = new ScannedAnchors(this.forms, this.checks[this.checks.length - 1].fits, context.fetcher.budget);
      this.anchors.push({ cursor, postings: count });
    }
  }
}
