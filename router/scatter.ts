/** Runs a cheap scan on the router's own thread, and divides an expensive one among the scanners. */

import { throwIfAborted } from '../common/api/errors.js';
import { FORMAT_VERSION } from '../common/manifest/manifest.js';
import { type Slice, type Snapshot, wholeSlices } from '../common/read/snapshot.js';
import { awaitedLater, linkedController, OVER } from '../common/runtime/concurrency.js';
import { ScanContext } from '../engine/candidates/context.js';
import { type Call, contextOf, type Scans } from '../engine/collect/call.js';
import { countTermDocuments } from '../engine/collect/frequencies.js';
import type { Goal, ResultOf } from '../engine/collect/goal.js';
import { type Scanners, type ScanOutcome, type ScanTask, scanHere } from '../engine/collect/task.js';
import type { Plan } from '../engine/plan/plan.js';

/** A concordance asks for this many slices ahead of its reader. */
const SLICES_AHEAD = 4;

interface Share {
  /** Absent where no scanner is up. */
  scanner: string | undefined;
  slices: Slice[];
  work: number;
}

/** One scan on its way to the scanners. Its work is taken to be spread evenly over the words. */
class Scatter {
  readonly over: AbortController;
  private readonly plan: Plan;
  private readonly call: Call;
  private readonly scanners: Scanners;

  constructor(plan: Plan, call: Call, scanners: Scanners) {
    this.plan = plan;
    this.call = call;
    this.scanners = scanners;
    this.over = linkedController(call.fetcher.budget.signal);
  }

  /** Cuts the slices so that every scanner can have as much, and gives each piece to its least loaded one. */
  deal(slices: Slice[]): Share[] {
    const { segments, positions } = this.call.snapshot;
    const { work: all, heaviestFile } = this.plan.cost;
    const near = segments.map(({ info }) => this.scanners.near(info.id, heaviestFile));
    const most = Math.max(this.scanners.leastShare, all / Math.max(1, new Set(near.flat()).size));
    const loads = new Map<string | undefined, number>();
    // A scanner that has a share already gets more until that is full, which saves calls.
    const price = (scanner: string, work: number): number => {
      const load = loads.get(scanner) ?? 0;
      return load + work <= most ? 0 : load;
    };
    return slices.flatMap(({ segment, from, to }) => {
      const { info } = segments[segment];
      const whole = (all * info.positions * (to - from)) / positions / info.documents;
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
    const { plan } = this;
    const { snapshot, lexicon, fetcher } = this.call;
    const { signal } = this.over;
    const places = [...new Set(slices.map(({ segment }) => segment))];
    const segments = places.map((place): ScanTask['segments'][number] => [place, snapshot.segments[place].info]);
    const { documents, words } = snapshot;
    const { settings } = lexicon;
    const task = { format: FORMAT_VERSION, settings, plan, goal, slices, segments, documents, words, work };
    const sent = scanner && (await this.scanners.run(scanner, task, signal).catch(() => throwIfAborted(signal)));
    if (sent) return sent as ScanOutcome<ResultOf<G>>;
    return scanHere(plan, goal, slices, snapshot, new ScanContext(settings, fetcher.fork(signal)));
  }

  async gather<G extends Goal>(given: G): Promise<ScanOutcome<ResultOf<G>>[]> {
    const { snapshot, fetcher } = this.call;
    const joined = new Map<string | undefined, Share>();
    for (const { scanner, slices, work } of this.deal(wholeSlices(snapshot))) {
      const before = joined.get(scanner) ?? { slices: [], work: 0 };
      joined.set(scanner, { scanner, slices: [...before.slices, ...slices], work: before.work + work });
    }
    try {
      const termDocuments =
        given.kind === 'rank' && (await countTermDocuments(given.words.terms, snapshot.segments, fetcher));
      const goal = termDocuments ? { ...given, termDocuments } : given;
      return await Promise.all(Array.from(joined.values(), (share) => this.run(share, goal)));
    } finally {
      this.over.abort(OVER);
    }
  }

  /** `onLeft` hears of the slices that are left after each result. */
  async *stream<G extends Goal>(goal: G, onLeft: (slices: Slice[]) => void): AsyncGenerator<ResultOf<G>> {
    const shares = this.deal(this.call.snapshot.slicesInOrder());
    const scanners = new Set(shares.map(({ scanner }) => scanner)).size;
    const ahead = Math.max(SLICES_AHEAD, goal.kind === 'matches' ? 0 : 2 * scanners);
    const start = (share: Share): Promise<ScanOutcome<ResultOf<G>>> => awaitedLater(this.run(share, goal));
    try {
      const started = shares.slice(0, ahead).map(start);
      for (const [i, share] of shares.entries()) {
        if (i + ahead < shares.length) started.push(start(shares[i + ahead]));
        for (let next = started.shift(); next; ) {
          const { result, rest }: ScanOutcome<ResultOf<G>> = await next;
          next = rest.length > 0 ? start({ ...share, slices: rest }) : undefined;
          onLeft([...rest, ...shares.slice(i + 1).flatMap(({ slices }) => slices)]);
          yield result;
        }
      }
    } finally {
      this.over.abort(OVER);
    }
  }
}

/** How many positions a slice has, if documents were all of one length. */
function sizeOf({ segment, from, to, after = 0 }: Slice, { segments }: Snapshot): number {
  const { positions, documents } = segments[segment].info;
  return (positions * (to - from)) / documents - Math.min(after, positions / documents);
}

export class Dispatcher implements Scans {
  private readonly scanners: Scanners | undefined;

  /** Without scanners, every scan runs on the calling thread. */
  constructor(scanners: Scanners | undefined) {
    this.scanners = scanners;
  }

  async all<G extends Goal>(goal: G, plan: Plan, call: Call): Promise<ScanOutcome<ResultOf<G>>[]> {
    const { snapshot } = call;
    const scatter = this.scatterOf(plan, call);
    return scatter
      ? scatter.gather(goal)
      : [await scanHere(plan, goal, wholeSlices(snapshot), snapshot, contextOf(call))];
  }

  async *inOrder<G extends Goal>(
    goal: G,
    plan: Plan,
    call: Call,
    onProgress?: (share: number) => void,
  ): AsyncGenerator<ResultOf<G>> {
    const { snapshot } = call;
    let reached = 0;
    const report = (left: Slice[], done = 0): void => {
      const positions = left.reduce((sum, slice, i) => sum + sizeOf(slice, snapshot) * (i === 0 ? 1 - done : 1), 0);
      reached = Math.max(reached, 1 - positions / snapshot.positions);
      onProgress?.(reached);
    };
    const scatter = this.scatterOf(plan, call);
    if (scatter) return yield* scatter.stream(goal, report);
    for (let slices = snapshot.slicesInOrder(); slices.length > 0; ) {
      const onBlock = onProgress && ((slice: number, share: number): void => report(slices.slice(slice), share));
      const { result, rest } = await scanHere(plan, goal, slices, snapshot, contextOf(call), onBlock);
      slices = rest;
      report(rest);
      yield result;
    }
  }

  private scatterOf(plan: Plan, call: Call): Scatter | undefined {
    // A baseline reads every list from its start, so there is nothing to divide.
    return !plan.isBaseline && this.scanners?.accepts(plan.cost) ? new Scatter(plan, call, this.scanners) : undefined;
  }
}
