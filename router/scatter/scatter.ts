/** The router's side: runs a cheap scan itself, and divides an expensive one among the scanners and merges the results. */

import { throwIfAborted } from '../../common/api/errors.js';
import { DOCUMENTS_FILE } from '../../common/format/index-files.js';
import { positionsIn } from '../../common/manifest/shards.js';
import { type Slice, wholeSlices } from '../../common/read/snapshot.js';
import { awaitedLater, linkedController, OVER } from '../../common/runtime/concurrency.js';
import type { Call } from '../call.js';
import { collectorOf, type Goal, type ResultOf } from '../collect/goal.js';
import { collect, scan } from '../collect/scan.js';
import { countTermDocuments } from '../collect/term-documents.js';
import { PatternTerms } from '../match/frequencies.js';
import type { ScanContext } from '../match/posting-reader.js';
import type { QueryPlan } from '../plan/plan.js';
import type { Scanners, ScanOutcome, ScanTask } from './scanners.js';
import { performTask } from './task-runner.js';

/** A concordance asks for this many slices ahead of its reader. */
const SLICES_AHEAD = 4;

interface Share {
  /** Absent where no scanner is up. */
  scanner: string | undefined;
  slices: Slice[];
  work: number;
}

/** One scan on its way to the scanners. Postings are taken to be spread evenly over the words. */
class Scatter {
  readonly over: AbortController;
  private readonly plan: QueryPlan;
  private readonly call: Call;
  private readonly scanners: Scanners;

  constructor(plan: QueryPlan, call: Call, scanners: Scanners) {
    this.plan = plan;
    this.call = call;
    this.scanners = scanners;
    this.over = linkedController(call.fetcher.budget.signal);
  }

  /** Cuts the slices so that every scanner can have as much, and gives each piece to its least loaded one. */
  deal(slices: Slice[]): Share[] {
    const { segments } = this.call.snapshot;
    const { decoded, heaviestFile = DOCUMENTS_FILE } = this.plan.cost;
    const near = segments.map(({ info }) => this.scanners.near(info.id, heaviestFile));
    const positions = positionsIn(segments.map(({ info }) => info));
    const most = Math.max(this.scanners.leastShare, decoded / Math.max(1, new Set(near.flat()).size));
    const loads = new Map<string | undefined, number>();
    // A scanner that has a share already gets more until that is full, which saves calls.
    const price = (scanner: string, work: number): number => {
      const load = loads.get(scanner) ?? 0;
      return load + work <= most ? 0 : load;
    };
    return slices.flatMap(({ segment, from, to }) => {
      const { info } = segments[segment];
      const whole = (decoded * info.positions * (to - from)) / positions / info.documents;
      const count = Math.max(1, Math.min(to - from, Math.round(whole / most)));
      return Array.from({ length: count }, (_, i): Share => {
        const work = whole / count;
        const [scanner] = near[segment].toSorted((a, b) => price(a, work) - price(b, work));
        loads.set(scanner, (loads.get(scanner) ?? 0) + work);
        const cut = (piece: number): number => from + Math.round(((to - from) * piece) / count);
        return { scanner, slices: [{ segment, from: cut(i), to: cut(i + 1) }], work };
      });
    });
  }

  /** What a scanner fails to do is done here, where a read goes on to other replicas or fails with its cause. */
  async run<G extends Goal>({ scanner, slices, work }: Share, goal: G): Promise<ScanOutcome<ResultOf<G>>> {
    const { snapshot, lexicon, fetcher } = this.call;
    const { signal } = this.over;
    const places = [...new Set(slices.map(({ segment }) => segment))];
    const segments = places.map((place): ScanTask['segments'][number] => [place, snapshot.segments[place].info]);
    const { documents, words } = snapshot;
    const task = { settings: lexicon.settings, query: this.plan.keyed, goal, slices, segments, documents, words, work };
    const sent = scanner && (await this.scanners.run(scanner, task, signal).catch(() => throwIfAborted(signal)));
    return (sent || (await performTask(task, snapshot, fetcher.fork(signal)))) as ScanOutcome<ResultOf<G>>;
  }
}

function scatterOf(plan: QueryPlan, call: Call, { isBaseline }: ScanContext): Scatter | undefined {
  // A baseline reads every list from its start, so there is nothing to divide.
  return !isBaseline && call.scanners?.accepts(plan.cost) ? new Scatter(plan, call, call.scanners) : undefined;
}

function joinByScanner(shares: Share[]): Share[] {
  const joined = new Map<string | undefined, Share>();
  for (const { scanner, slices, work } of shares) {
    const before = joined.get(scanner) ?? { slices: [], work: 0 };
    joined.set(scanner, { scanner, slices: [...before.slices, ...slices], work: before.work + work });
  }
  return [...joined.values()];
}

async function gather<G extends Goal>(
  scatter: Scatter,
  given: G,
  call: Call,
  context: ScanContext,
): Promise<ResultOf<G>> {
  const { snapshot, fetcher } = call;
  try {
    const terms = given.kind === 'rank' && new PatternTerms(given.pattern).terms;
    const goal = terms
      ? { ...given, termDocuments: await countTermDocuments(terms, snapshot.segments, fetcher) }
      : given;
    const shares = joinByScanner(scatter.deal(wholeSlices(snapshot)));
    const collector = collectorOf(goal, snapshot, fetcher);
    let merged = collector.empty();
    for (const { result, postings, bytes } of await Promise.all(shares.map((share) => scatter.run(share, goal)))) {
      merged = collector.merge(merged, result);
      context.postings += postings;
      context.bytes += bytes;
    }
    return merged;
  } finally {
    scatter.over.abort(OVER);
  }
}

/** The result of a scan of the whole snapshot, for a goal whose results are never full. */
export function reach<G extends Goal>(
  goal: G,
  plan: QueryPlan,
  call: Call,
  context: ScanContext,
): Promise<ResultOf<G>> {
  const scatter = scatterOf(plan, call, context);
  if (scatter) return gather(scatter, goal, call, context);
  return collect(plan, collectorOf(goal, call.snapshot, call.fetcher), call.snapshot, context);
}

/** How many positions lie before this place in a slice, if documents were all of one length. */
function positionsBefore({ segment, from }: Slice, ordinal: number, position: number, { snapshot }: Call): number {
  const { positions, documents } = snapshot.segments[segment].info;
  return (positions * (ordinal - from)) / documents + Math.min(Math.max(0, position), positions / documents);
}

/** A scan's results, in the order the documents were added, and no faster than they are taken. */
export async function* resultsOf<G extends Goal>(
  goal: G,
  plan: QueryPlan,
  call: Call,
  context: ScanContext,
  onProgress?: (share: number) => void,
): AsyncGenerator<ResultOf<G>> {
  const { snapshot, fetcher } = call;
  const scatter = scatterOf(plan, call, context);
  const inOrder = snapshot.slicesInOrder();
  const shares = scatter?.deal(inOrder) ?? [];
  const slices = scatter ? shares.map((share) => share.slices[0]) : inOrder;
  const before = [0];
  for (const [i, slice] of slices.entries()) before.push(before[i] + positionsBefore(slice, slice.to, 0, call));
  const report = ({ slice, ordinal, position }: ScanContext['place']): void =>
    onProgress?.((before[slice] + positionsBefore(slices[slice], ordinal, position, call)) / before[slices.length]);
  if (!scatter) {
    for await (const result of scan(plan, collectorOf(goal, snapshot, fetcher), snapshot, context, slices)) {
      report(context.place);
      yield result;
    }
    return;
  }
  const ahead = Math.max(
    SLICES_AHEAD,
    goal.kind === 'matches' ? 0 : 2 * new Set(shares.map(({ scanner }) => scanner)).size,
  );
  const start = (share: Share): Promise<ScanOutcome<ResultOf<G>>> => awaitedLater(scatter.run(share, goal));
  try {
    const started = shares.slice(0, ahead).map(start);
    for (const [slice, share] of shares.entries()) {
      if (slice + ahead < shares.length) started.push(start(shares[slice + ahead]));
      for (let next = started.shift(); next; ) {
        const { result, rest }: ScanOutcome<ResultOf<G>> = await next;
        next = rest && start({ ...share, slices: [rest] });
        report({ slice, ordinal: rest?.from ?? slices[slice].to, position: rest?.after ?? 0 });
        yield result;
      }
    }
  } finally {
    scatter.over.abort(OVER);
  }
}
