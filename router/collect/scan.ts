/** Runs a plan over slices of an index and gives the matches to a collector, taking turns with other calls. */
import type { DeletedSet } from '../../common/format/deletions.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import { type Segments, type Slice, wholeSlices } from '../../common/read/snapshot.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END, type MatchCursor, type Needs } from '../match/cursor.js';
import type { ScanContext } from '../match/posting-reader.js';
import type { Plan } from '../plan/plan.js';
import type { Collector, SliceCollector } from './collector.js';

/** The lists of this many slices are fetched at once: few round trips, and bounded memory. */
const SLICES_PER_FETCH = 16;
const UNITS_PER_MATCH = 20;

/** Takes a cursor through one slice. */
class Walk {
  private readonly cursor: MatchCursor;
  private readonly starts: DocumentStarts;
  private readonly deleted: DeletedSet;
  private readonly last: number;
  private from: number;
  /** The match to be collected, in the document `ordinal`. */
  private readonly positions: number[] = [];
  private slack = 0;
  private ordinal = -1;
  /** Whether that document may still have a closer one. */
  private isNarrowing = false;

  constructor(cursor: MatchCursor, { from, to, after = -1 }: Slice, starts: DocumentStarts, deleted: DeletedSet) {
    this.cursor = cursor;
    this.starts = starts;
    this.deleted = deleted;
    this.from = starts.first(from) + after + 1;
    this.last = from < to ? starts.last(to - 1) : -1;
  }

  /** The start of the last match. */
  get place(): { ordinal: number; position: number } {
    return { ordinal: this.ordinal, position: this.positions[0] };
  }

  run(into: SliceCollector<unknown>, needs: Needs, budget: Budget): 'done' | 'full' | 'stopped' {
    const { cursor, starts, positions } = this;
    for (;;) {
      if (!this.isNarrowing) {
        const { maxSlack = END } = into;
        if (cursor.passOver && into.pass && maxSlack < END) {
          this.from = cursor.passOver(this.from, this.last, maxSlack, this.deleted);
          into.pass(cursor.passedOver as number);
        }
        const start = cursor.seek(this.from, this.last, END);
        if (start > this.last) return 'done';
        this.from = start;
        if (!cursor.isMatch) return 'stopped';
        this.ordinal = cursor.ordinal;
        this.take(start);
      }
      const isLive = !this.deleted.has(this.ordinal);
      this.isNarrowing = isLive && needs === 'closest' && !this.narrow(into);
      if (this.isNarrowing) return 'stopped';
      if (!isLive || needs !== 'every') this.from = starts.first(this.ordinal + 1);
      if (isLive && into.collect(this.ordinal, positions, this.slack, cursor.gaps)) return 'full';
      if (budget.spend(UNITS_PER_MATCH)) return 'stopped';
    }
  }

  /** Takes ever closer matches of the document, until the words are adjacent. False if the cursor stopped early. */
  private narrow(into: SliceCollector<unknown>): boolean {
    const { cursor } = this;
    const last = this.starts.last(this.ordinal);
    while (this.slack > 0 && !(cursor.isMatch && cursor.isClosest)) {
      const closer = Math.min(into.maxSlackIn?.(this.ordinal) ?? END, this.slack - 1);
      const start = closer < 0 ? END : cursor.seek(this.from, last, closer);
      if (start > last) break;
      this.from = start;
      if (!cursor.isMatch) return false;
      this.take(start);
    }
    return true;
  }

  private take(start: number): void {
    const { cursor, positions } = this;
    const first = this.starts.first(this.ordinal);
    const { length } = cursor.positions;
    if (positions.length > length) positions.length = length;
    for (let i = 0; i < length; i++) positions[i] = cursor.positions[i] - first;
    this.slack = cursor.slack;
    this.from = start + 1;
  }
}

/** Gives the collector's results in the order of the slices, each as soon as it is made. */
export async function* scan<Result>(
  plan: Plan,
  collector: Collector<Result>,
  snapshot: Segments,
  context: ScanContext,
  slices = wholeSlices(snapshot),
): AsyncGenerator<Result> {
  const { fetcher } = context;
  for (let first = 0; first < slices.length; first += SLICES_PER_FETCH) {
    const some = slices.slice(first, first + SLICES_PER_FETCH);
    const wanted = some.map(({ segment }) => plan.want(snapshot.segments[segment], context));
    if (fetcher.isDue) await fetcher.fetch();
    for (let i = 0; i < some.length; i++) {
      if (wanted[i].isEmpty()) continue;
      const segment = snapshot.segments[some[i].segment];
      const starts = segment.starts ?? (await segment.readStarts(fetcher));
      const deleted = segment.deleted ?? (await segment.readDeleted(fetcher));
      const { bytes } = context;
      const walk = new Walk(await wanted[i].open(starts, collector.needs), some[i], starts, deleted);
      // A list counts once, however many slices read it.
      if (some[i].from > 0) context.bytes = bytes;
      const into = await collector.open(some[i].segment, starts);
      for (let state = 'stopped'; state !== 'done'; ) {
        if (fetcher.isDue) await fetcher.fetch();
        state = walk.run(into, collector.needs, fetcher.budget);
        if (state === 'stopped') continue;
        context.place = {
          slice: first + i,
          ...(state === 'full' ? walk.place : { ordinal: some[i].to, position: -1 }),
        };
        yield into.drain(state === 'done');
      }
      for (const list of context.unfinished.splice(0)) while (!list.finish()) await fetcher.fetch();
    }
  }
}

/** The merged result of a scan. */
export async function collect<Result>(...given: Parameters<typeof scan<Result>>): Promise<Result> {
  const [, collector] = given;
  let merged = collector.empty();
  for await (const result of scan(...given)) merged = collector.merge(merged, result);
  return merged;
}
