import type { IndexSettings } from '../../common/api/types.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Lookup } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { KeyUnion, QueryKey } from '../keys/unions.js';
import type { MatchCursor, Needs } from '../match/cursor.js';
import { KeyCursor, RecordCursor, UnionCursor } from '../match/key-cursors.js';
import { type KeyTable, type RecordTable, tableOf } from '../match/key-tables.js';
import { PatternCursor } from '../match/pattern-cursor.js';
import type { ScanContext } from '../match/posting-reader.js';
import { WholeKeyCursor } from '../match/whole-key-cursor.js';
import { needsForms, type Pattern } from '../query/pattern.js';
import { PatternSpans } from '../spans/leaves.js';
import { FormCheck } from '../wildcards/form-check.js';
import type { Plan, SegmentPlan } from './plan.js';

interface PlannedKey {
  key: QueryKey;
  table: KeyTable | RecordTable;
}

interface WantedKey extends PlannedKey {
  lookup: Lookup;
}

const hasList = ({ lookup }: WantedKey): boolean => lookup.list !== undefined;

const postingsOf = (union: WantedKey[]): number =>
  union.reduce((sum, { lookup }) => sum + (lookup.list?.count ?? 0), 0);

function anchorsOf(union: WantedKey[], { formats }: SegmentReader, context: ScanContext): FormCheck['anchors'][number] {
  const cursors = union.map(({ key, table, lookup }) =>
    'stops' in table
      ? new RecordCursor(lookup, formats[key.kind], context, table)
      : new KeyCursor(lookup, formats[key.kind], context, table),
  );
  return { cursor: cursors.length === 1 ? cursors[0] : new UnionCursor(cursors), postings: postingsOf(union) };
}

export class PatternPlan implements Plan {
  readonly keys: QueryKey[] = [];
  readonly sideKeys: QueryKey[] = [];
  private readonly pattern: Pattern;
  private readonly unions: PlannedKey[][];

  /** `unions` cover the pattern. */
  constructor(pattern: Pattern, unions: KeyUnion[], settings: IndexSettings) {
    this.pattern = pattern;
    this.unions = unions.map(({ keys }) => keys.map((key) => ({ key, table: tableOf(pattern, key, settings) })));
    for (const { keys } of unions) this.keys.push(...keys);
  }

  want(segment: SegmentReader, context: ScanContext): SegmentPlan {
    const unions = this.unions.map((union) =>
      union.map(({ key, table }): WantedKey => {
        return { key, table, lookup: context.fetcher.wantByRange(segment.parts[key.file], key.key, key.terms) };
      }),
    );
    const { pattern } = this;
    const { fetcher } = context;
    const open: SegmentPlan['open'] = (starts, needs) => {
      const found = unions.map((union) => union.filter(hasList));
      const join = (check?: FormCheck): MatchCursor => {
        const anchors = found.map((union) => anchorsOf(union, segment, context)).concat(check?.anchors ?? []);
        const shortestFirst = anchors.sort((a, b) => a.postings - b.postings).map(({ cursor }) => cursor);
        return new PatternCursor(pattern, shortestFirst, starts, fetcher.budget, check);
      };
      if (needsForms(pattern))
        return FormCheck.open(pattern, Math.min(...found.map(postingsOf)), segment, context).then(join);
      return this.openWhole(found, segment, context, starts, needs) ?? join();
    };
    return {
      // A baseline reads its lists all the same.
      isEmpty: () => !context.isBaseline && unions.some((union) => !union.some(hasList)),
      open,
      spans: async (starts) => new PatternSpans(await open(starts, 'every'), pattern, fetcher.budget),
    };
  }

  private openWhole(
    unions: WantedKey[][],
    { formats }: SegmentReader,
    context: ScanContext,
    starts: DocumentStarts,
    needs: Needs,
  ): MatchCursor | undefined {
    if (unions.length > 1 || unions[0].length !== 1) return undefined;
    const { key, table, lookup } = unions[0][0];
    if (!('isWhole' in table && table.isWhole)) return undefined;
    const whole = { table, words: this.pattern.words.length, window: this.pattern.window };
    return new WholeKeyCursor(lookup, formats[key.kind], context, whole, starts, needs);
  }
}
