import type { IndexSettings } from '../../common/api/types.js';
import type { StoredList } from '../../common/format/postings.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Lookup } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { KeyUnion, QueryKey } from '../keys/unions.js';
import type { AnchorCursor, MatchCursor, Needs } from '../match/cursor.js';
import { KeyCursor, RecordCursor, UnionCursor, WordCursor } from '../match/key-cursors.js';
import { type KeyTable, type RecordTable, tableOf } from '../match/key-tables.js';
import { PatternCursor } from '../match/pattern-cursor.js';
import { PostingReader, type ScanContext } from '../match/posting-reader.js';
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

function readerOf({ key, lookup }: WantedKey, { formats }: SegmentReader, context: ScanContext): PostingReader {
  return new PostingReader(lookup, formats[key.kind], context);
}

function cursorOf({ key, table, lookup }: WantedKey, reader: PostingReader): AnchorCursor {
  if ('stops' in table) return new RecordCursor(reader, table, (lookup.list as StoredList).bytes);
  return key.kind === 'positional' ? new WordCursor(reader, table.rows[0]) : new KeyCursor(reader, table);
}

function anchorsOf(union: WantedKey[], segment: SegmentReader, context: ScanContext): FormCheck['anchors'][number] {
  const cursors = union.map((wanted) => cursorOf(wanted, readerOf(wanted, segment, context)));
  return { cursor: cursors.length === 1 ? cursors[0] : new UnionCursor(cursors), postings: postingsOf(union) };
}

/** By insertion: for two or three, `sort` takes longer to start. */
function shortestFirst(anchors: FormCheck['anchors']): AnchorCursor[] {
  for (let i = 1; i < anchors.length; i++) {
    for (let at = i; at > 0 && anchors[at - 1].postings > anchors[at].postings; at--) {
      [anchors[at - 1], anchors[at]] = [anchors[at], anchors[at - 1]];
    }
  }
  return anchors.map(({ cursor }) => cursor);
}

export class PatternPlan implements Plan {
  readonly keys: QueryKey[] = [];
  readonly sideKeys: QueryKey[] = [];
  private readonly pattern: Pattern;
  private readonly unions: PlannedKey[][];
  private readonly isWordByWord: boolean;

  /** `unions` cover the pattern. */
  constructor(pattern: Pattern, unions: KeyUnion[], settings: IndexSettings) {
    this.pattern = pattern;
    this.unions = unions.map(({ keys }) => keys.map((key) => ({ key, table: tableOf(pattern, key, settings) })));
    for (const { keys } of unions) this.keys.push(...keys);
    this.isWordByWord =
      !pattern.ordered &&
      pattern.phrases.length === pattern.words.length &&
      unions.length === pattern.words.length &&
      unions.every(({ words }) => words.length === 1) &&
      !needsForms(pattern);
  }

  want(segment: SegmentReader, context: ScanContext): SegmentPlan {
    const unions = this.unions.map((union) =>
      union.map(({ key, table }): WantedKey => {
        return { key, table, lookup: context.fetcher.wantByRange(segment.parts[key.file], key.key, key.terms) };
      }),
    );
    const { pattern, isWordByWord } = this;
    const { fetcher } = context;
    const open: SegmentPlan['open'] = (starts, needs) => {
      const found = unions.map((union) => union.filter(hasList));
      const join = (check?: FormCheck): MatchCursor => {
        const anchors = found.map((union) => anchorsOf(union, segment, context));
        if (check) anchors.push(...check.anchors);
        return new PatternCursor({ pattern, unions: shortestFirst(anchors), isWordByWord, check }, starts, fetcher);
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
    segment: SegmentReader,
    context: ScanContext,
    starts: DocumentStarts,
    needs: Needs,
  ): MatchCursor | undefined {
    if (unions.length > 1 || unions[0].length !== 1) return undefined;
    const { table } = unions[0][0];
    if (!('isWhole' in table && table.isWhole)) return undefined;
    const whole = { table, words: this.pattern.words.length, window: this.pattern.window };
    return new WholeKeyCursor(readerOf(unions[0][0], segment, context), whole, starts, needs);
  }
}
