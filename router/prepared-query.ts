import type { IndexSettings, MatchOptions, Route } from '../common/api/types.js';
import type { StoredList } from '../common/format/postings.js';
import type { ListRequest } from '../common/read/list-reader.js';
import type { OpenSegment, Snapshot } from '../common/read/snapshot.js';
import { baselineUnions, chooseUnions } from './keys/choose.js';
import type { KeyUnion, QueryKey } from './keys/unions.js';
import { type Cursor, KeyCursor, RecordCursor, UnionCursor } from './match/cursors.js';
import { tableOf } from './match/key-tables.js';
import type { Tally } from './match/list-cursor.js';
import { Matcher } from './match/matcher.js';
import { Scan } from './match/scan.js';
import { type Lexicon, type Pattern, resolveQuery } from './query/pattern.js';

/** A pattern with the keys chosen for it. Its lists are those of `keys` from `firstUse` on. */
interface Covered {
  pattern: Pattern;
  matcher: Matcher;
  unions: KeyUnion[];
  firstUse: number;
}

/** A query with its keys chosen, ready to scan any segment of one snapshot. */
export class PreparedQuery {
  readonly keys: QueryKey[] = [];
  readonly tally: Tally = { postings: 0, bytes: 0 };
  /** The pattern to find, then the excluded ones. */
  readonly covered: Covered[] = [];
  private readonly tables: ReturnType<typeof tableOf>[] = [];
  private readonly settings: IndexSettings;
  private readonly baseline: boolean;

  private constructor(settings: IndexSettings, baseline: boolean) {
    this.settings = settings;
    this.baseline = baseline;
  }

  static async prepare(
    query: string,
    options: MatchOptions,
    snapshot: Snapshot,
    lexicon: Lexicon,
  ): Promise<PreparedQuery> {
    const { pattern, excluded } = await resolveQuery(query, options, snapshot, lexicon);
    const prepared = new PreparedQuery(lexicon.layout.settings, options.baseline === true);
    for (const each of [pattern, ...excluded]) {
      prepared.add(
        each,
        options.baseline ? baselineUnions(each) : await chooseUnions(each, snapshot, lexicon, options.signal),
      );
    }
    return prepared;
  }

  get pattern(): Pattern {
    return this.covered[0].pattern;
  }

  get route(): Route {
    const { kind } = this.keys[0];
    return this.covered[0].unions.every(({ keys }) => keys.every((use) => use.kind === kind)) ? kind : 'mixed';
  }

  /** Appends a request for each of `keys`. */
  request({ parts }: OpenSegment, requests: ListRequest[]): void {
    for (const { file, key, terms } of this.keys) requests.push({ segment: parts, file, key, terms });
  }

  /** `lists`, from `first` on, answers what `request` asked for. */
  scan(segment: OpenSegment, lists: (StoredList | undefined)[], first: number): Scan {
    const open = ({ pattern, matcher, unions, firstUse }: Covered, exclusions: Scan[]): Scan => {
      let use = firstUse;
      const sized = unions.map(({ keys }) => {
        const cursors: Cursor[] = [];
        let postings = 0;
        for (const end = use + keys.length; use < end; use++) {
          const list = lists[first + use];
          if (list) cursors.push(this.cursor(segment, list, use));
          postings += list?.count ?? 0;
        }
        return { postings, cursor: cursors.length === 1 ? cursors[0] : new UnionCursor(cursors) };
      });
      // The shortest union leads, so that the others skip the most.
      const cursors = sized.sort((a, b) => a.postings - b.postings).map(({ cursor }) => cursor);
      return new Scan(segment, pattern, matcher, cursors, exclusions);
    };
    const exclusions = this.covered.slice(1).map((excluded) => open(excluded, []));
    return open(this.covered[0], exclusions);
  }

  private add(pattern: Pattern, unions: KeyUnion[]): void {
    this.covered.push({ pattern, matcher: new Matcher(pattern), unions, firstUse: this.keys.length });
    for (const { keys } of unions) {
      for (const use of keys) {
        this.keys.push(use);
        this.tables.push(tableOf(pattern, use, this.settings));
      }
    }
  }

  private cursor({ formats }: OpenSegment, list: StoredList, use: number): Cursor {
    const table = this.tables[use];
    const format = formats[this.keys[use].kind];
    return 'stops' in table
      ? new RecordCursor(list, format, this.tally, table)
      : new KeyCursor(list, format, this.tally, this.baseline, table);
  }
}
