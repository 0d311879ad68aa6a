/** Cuts the three-component keys into index files, groups and phases of balanced cost (paper § 2 and § 5). */
import type { Range } from '../../common/api/types.js';
import {
  FIRST_TRIPLE_FILE,
  type IndexFile,
  LEMMA_FILES,
  MAX_FILES,
  TEXT_FILES,
  type TripleFile,
} from '../../common/format/index-files.js';
import type { CostModel } from './cost.js';

/** A group's postings are sorted in memory, at about 20 bytes each, with a counter for each pair (f, s). */
const GROUP_COST = 3_500_000;
const GROUP_CELLS = 1_000_000;
/** A phase ends when about this share of the work is done. Each reconstruction costs one pass over D, which bounded keys do not repay. */
const PHASE_ENDS = [0.45, 0.8];
/** Each file that a hot lemma is split into passes over its surroundings again, which fewer postings do not repay. */
const BOUNDED_FILES = 20;

function sum(costs: Float64Array, [from, to]: Range): number {
  return costs.subarray(from, to + 1).reduce((total, cost) => total + cost, 0);
}

/** The longest range from `from` whose cost is nearest to `target`. */
function takeRange(costs: Float64Array, from: number, last: number, target: number): Range {
  let to = from;
  for (let cost = costs[from]; to < last && cost + costs[to + 1] / 2 <= target; ) cost += costs[++to];
  return [from, to];
}

/** Cuts `range` into at most `parts` ranges of about equal cost. */
function cutRange(costs: Float64Array, [first, last]: Range, parts: number): Range[] {
  const ranges: Range[] = [];
  for (let from = first; from <= last; from = ranges[ranges.length - 1][1] + 1) {
    const left = parts - ranges.length;
    ranges.push(left > 1 ? takeRange(costs, from, last, sum(costs, [from, last]) / left) : [from, last]);
  }
  return ranges;
}

function cutGroups(costs: Float64Array, first: Range, second: Range, batchWords: number): Range[] {
  const widest = Math.max(1, Math.floor(GROUP_CELLS / (first[1] - first[0] + 1)));
  return cutRange(costs, second, Math.ceil((sum(costs, second) * batchWords) / GROUP_COST)).flatMap(([from, to]) =>
    Array.from({ length: Math.ceil((to - from + 1) / widest) }, (_, i): Range => {
      return [from + i * widest, Math.min(to, from + (i + 1) * widest - 1)];
    }),
  );
}

/** Shares are still costs here. */
function planTriples(model: Pick<CostModel, 'byFirst' | 'bySecond' | 'tripleBound'>, batchWords: number): TripleFile[] {
  const mostFiles = model.tripleBound ? BOUNDED_FILES : MAX_FILES - FIRST_TRIPLE_FILE;
  const last = model.byFirst.length - 1;
  const total = sum(model.byFirst, [0, last]);
  const files: TripleFile[] = [];
  let phase = 0;
  for (let f = 0; f <= last; f = files[files.length - 1].first[1] + 1) {
    const filesLeft = mostFiles - files.length;
    const costLeft = sum(model.byFirst, [f, last]);
    if (!model.tripleBound && 1 - costLeft / total >= PHASE_ENDS[phase]) phase++;
    const target = costLeft / filesLeft;
    const first: Range = filesLeft > 1 ? takeRange(model.byFirst, f, last, target) : [f, last];
    const costs = model.bySecond(first);
    // A lemma too hot for one file is split by second component, leaving a file for the lemmas after it.
    const wanted = first[1] === f && target > 0 ? Math.round(model.byFirst[f] / target) : 1;
    for (const second of cutRange(costs, [f, last], Math.min(wanted, f === last ? filesLeft : filesLeft - 1))) {
      const groups = cutGroups(costs, first, second, batchWords);
      files.push({ holds: 'triples', phase, share: sum(costs, second), first, groups });
    }
  }
  return files;
}

/** Groups are sized for batches of `batchWords`. */
export function planFiles(model: CostModel, batchWords: number): IndexFile[] {
  const triples = planTriples(model, batchWords);
  // The shortest tasks come last, and fill the gaps as threads run out of work.
  const lastPhase = triples.at(-1)?.phase ?? 0;
  const files: IndexFile[] = [
    { holds: 'documents', phase: 0, share: model.documents },
    ...Array.from({ length: TEXT_FILES }, () => ({
      holds: 'text' as const,
      phase: lastPhase,
      share: model.text / TEXT_FILES,
    })),
    ...Array.from({ length: LEMMA_FILES }, () => ({
      holds: 'lemmas' as const,
      phase: 0,
      share: model.lemmas / LEMMA_FILES,
    })),
    ...triples,
  ];
  const total = files.reduce((cost, file) => cost + file.share, 0);
  return files.map((file) => ({ ...file, share: Number((file.share / total).toPrecision(4)) }));
}
