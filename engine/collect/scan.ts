/** Runs a plan over slices of an index and gives the matches to a collector, taking turns with other calls. */

import type { Range } from '../../common/api/types.js';
import type { DeletedSet } from '../../common/format/deletions.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import { ringReach } from '../../common/read/forward-ring.js';
import { Selection } from '../../common/read/selection.js';
import type { Segments, Slice } from '../../common/read/snapshot.js';
import { Arena } from '../../common/simd/heap.js';
import { END } from '../../common/simd/kernels.js';
import type { ScanContext } from '../candidates/context.js';
import type { ListSource } from '../candidates/list-reader.js';
import type { WantedLists } from '../candidates/wanted-lists.js';
import { select } from '../filter/select.js';
import type { DocumentTest, MatchPlan, Plan } from '../plan/plan.js';
import { openHaving } from '../verify/having.js';
import { Matcher } from '../verify/matcher.js';
import { Matches } from '../verify/matches.js';
import type { Needs } from '../verify/verifier.js';
import type { Collector } from './collector.js';
import { DocumentCounter } from './count.js';

/** The lists of this many slices are fetched at once: few round trips, and bounded memory. */
const SLICES_PER_FETCH = 16;
/** Documents are tested about this many positions at a time, so that a scan which ends early has tested little in vain. */
const TESTED_POSITIONS = 2 ** 22;
const DOCUMENTS_PER_BLOCK = 1024;

/** Hears that the scan of its slice of this index has come to a share of that slice. */
export type OnProgress = (slice: number, share: number) => void;

/** The scan of one slice. */
class SliceScan {
  private readonly source: ListSource;
  private readonly documents: DocumentStarts;
  private readonly deleted: DeletedSet;
  /** Those of the plan's tests. */
  private matchers: Map<MatchPlan, Matcher> | undefined;

  constructor(source: ListSource, documents: DocumentStarts, deleted: DeletedSet) {
    this.source = source;
    this.documents = documents;
    this.deleted = deleted;
  }

  /** Gives the collector the matches from `from` to `until`. Returns where it stopped, which is early only if that is full. */
  async run(
    matcher: Matcher,
    [from, until]: Range,
    selection: Selection | undefined,
    collector: Collector<unknown>,
    onBlock?: (matches: Matches, from: number) => Promise<void> | undefined,
  ): Promise<number> {
    const { documents, deleted } = this;
    const { budget, cache } = this.source.context.fetcher;
    const { matches } = matcher;
    const admitted = { documents, deleted, selection };
    // A collector of every match may need the forward index around all those of a block at once.
    const reach = collector.needs === 'every' ? ringReach(cache.ringBytes) : END;
    // The rest of a document that has had a match, up to `next`, is searched only for closer ones.
    let next = 0;
    let maxSlack = END;
    while (from <= until) {
      let ordinal = documents.at(from);
      while (ordinal < documents.count && (deleted.has(ordinal) || (selection && !selection.has(ordinal))))
        ordinal = selection ? selection.next(ordinal + 1) : ordinal + 1;
      const start = Math.max(from, documents.first(ordinal));
      if (start > until) break;
      if (start > from) matcher.expectLeap(start - from);
      const isNarrowed = start < next && maxSlack < END;
      const last = Math.min(isNarrowed ? next - 1 : until, start + reach);
      const found = matcher.find(start, last, isNarrowed ? maxSlack : END, admitted);
      from = typeof found === 'number' ? found : await found;

      const filtering = onBlock?.(matches, from);
      if (filtering) await filtering;
      if (matches.count > 0) {
        const ordinal = matches.ordinal(matches.count - 1);
        next = documents.first(ordinal + 1);
        const adding = collector.add(matches);
        if (adding) await adding;
        if (collector.isFull?.()) return from;
        maxSlack = next > from && collector.maxSlack ? collector.maxSlack() : END;
        const isLong = maxSlack < END && matcher.expectLeap(documents.words(ordinal));
        if (maxSlack < 0) from = next;
        else if (!isLong) maxSlack = END;
      }
      if (budget.isSpent) await budget.renew();
    }
    return until + 1;
  }

  /** Those of `within` that pass the test, among the documents in a range of positions. */
  async passing(test: DocumentTest, within: Selection, range: Range): Promise<Selection> {
    const found = new Selection(within.documents);
    if (test.kind === 'has') {
      const counter = new DocumentCounter(test.least, (ordinal) => found.add(ordinal));
      await this.run(await this.matcherOf(test.plan, counter.needs), range, within, counter);
      return found;
    }
    let left = within;
    for (const each of test.tests) {
      if (test.kind === 'all') left = await this.passing(each, left, range);
      else found.addAll(await this.passing(each, within, range));
    }
    if (test.kind === 'none') found.invert().keepAlso(within);
    return test.kind === 'all' ? left : found;
  }

  /** Gives the collector each selected document in a range of positions, without a match. */
  async list(selection: Selection, [from, until]: Range, collector: Collector<unknown>): Promise<void> {
    const { documents, deleted } = this;
    const { budget } = this.source.context.fetcher;
    const matches = new Matches(collector.needs, this.source.arena);
    const end = documents.at(until) + 1;
    for (let ordinal = selection.next(documents.at(from)); ordinal < end; ) {
      const some: number[] = [];
      for (; ordinal < end && some.length < DOCUMENTS_PER_BLOCK; ordinal = selection.next(ordinal + 1))
        if (!deleted.has(ordinal)) some.push(ordinal);
      matches.takeDocuments(some);
      if (some.length > 0) await collector.add(matches);
      if (budget.spend(some.length)) await budget.renew();
    }
  }

  private async matcherOf(plan: MatchPlan, needs: Needs): Promise<Matcher> {
    const { source } = this;
    const { fetcher } = source.context;
    this.matchers ??= new Map();
    let matcher = this.matchers.get(plan);
    if (!matcher) {
      const lists = Matcher.want(plan, source.segment, fetcher);
      if (fetcher.isDue) await fetcher.fetch();
      matcher = await Matcher.open(lists, needs, this.documents, source);
      this.matchers.set(plan, matcher);
    }
    return matcher;
  }
}

/** Returns what is left of the slice, if the collector was full before its end. */
async function scanSlice(
  plan: Plan,
  lists: WantedLists[] | undefined,
  collector: Collector<unknown>,
  slice: Slice,
  source: ListSource,
  onShare: ((share: number) => void) | undefined,
): Promise<Slice | undefined> {
  const { segment, arena, context } = source;
  const { fetcher } = context;
  const documents = segment.starts ?? (await segment.readStarts(fetcher));
  const scan = new SliceScan(source, documents, segment.deleted ?? (await segment.readDeleted(fetcher)));
  const selection =
    plan.conditions.length > 0 || plan.test ? await select(plan.conditions, segment, fetcher) : undefined;
  const matcher = lists && (await Matcher.open(lists, collector.needs, documents, source));
  const having = plan.having && (await openHaving(plan.having, documents, source));
  const entering = collector.enter({ place: slice.segment, segment, documents, arena });
  if (entering) await entering;

  const first = documents.first(slice.from);
  const end = documents.first(slice.to);
  const onBlock =
    (having || onShare) &&
    ((matches: Matches, from: number): Promise<void> | undefined => {
      onShare?.((from - first) / (end - first));
      return having?.(matches);
    });
  let from = first + (slice.after ?? -1) + 1;
  while (from < end && !collector.isFull?.()) {
    const until = plan.test
      ? documents.first(documents.at(Math.min(from + TESTED_POSITIONS, end - 1)) + 1) - 1
      : end - 1;
    const whole: Range = [documents.first(documents.at(from)), until];
    const within = plan.test ? await scan.passing(plan.test, selection as Selection, whole) : selection;
    if (!matcher) await scan.list(within as Selection, whole, collector);
    from = matcher ? await scan.run(matcher, [from, until], within, collector, onBlock) : until + 1;
  }
  collector.leave?.();
  if (from < end) return { ...slice, from: documents.at(from), after: from - documents.first(documents.at(from)) - 1 };
  if (plan.isBaseline) await matcher?.readRest();
  return undefined;
}

/** Returns the slices that are left, which are none unless the collector is full. */
export async function scan(
  plan: Plan,
  collector: Collector<unknown>,
  slices: Slice[],
  { segments }: Segments,
  context: ScanContext,
  onProgress?: OnProgress,
): Promise<Slice[]> {
  const { fetcher } = context;
  const { matches, isBaseline } = plan;
  const wanted: (WantedLists[] | undefined)[] = [];
  for (let i = 0; i < slices.length; i++) {
    if (collector.isFull?.()) return slices.slice(i);
    for (
      let next = wanted.length;
      next < slices.length && next < i + SLICES_PER_FETCH && i % SLICES_PER_FETCH === 0;
      next++
    )
      wanted.push(matches && Matcher.want(matches, segments[slices[next].segment], fetcher));
    if (fetcher.isDue) await fetcher.fetch();
    const slice = slices[i];
    const lists = wanted[i];
    wanted[i] = undefined;
    // A baseline reads its lists all the same.
    if (!isBaseline && lists?.every(({ isEmpty }) => isEmpty)) continue;
    // A list counts once, however many slices read it.
    if (lists && slice.from === 0 && slice.after === undefined) for (const { bytes } of lists) context.bytes += bytes;

    const source = { segment: segments[slice.segment], context, arena: new Arena(), isBaseline };
    try {
      const rest = await scanSlice(
        plan,
        lists,
        collector,
        slice,
        source,
        onProgress && ((share) => onProgress(i, share)),
      );
      if (rest) return [rest, ...slices.slice(i + 1)];
    } finally {
      source.arena.release();
    }
  }
  return [];
}
