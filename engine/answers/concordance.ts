import { TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import { type ConcordanceOptions, OPTIONS } from '../../common/api/options.js';
import type { ConcordanceLine } from '../../common/api/types.js';
import { readColumns } from '../../common/read/documents.js';
import type { Call } from '../collect/call.js';
import { compareLines, type Line, type Ordering, WORD_SORTS } from '../collect/lines.js';
import type { Match } from '../collect/matches.js';
import { firstOf } from '../collect/top-k.js';
import { count } from '../counting/count.js';
import { fieldOf } from '../counting/grouping.js';
import { compareKeys } from '../filter/order.js';
import { checkHasSections } from '../plan/context.js';
import { type Plan, withForwardReads } from '../plan/plan.js';
import { planQuery, resolveQuery } from '../plan/resolve.js';
import { readExcerpts } from './excerpts.js';

const DEFAULTS = OPTIONS.concordance;
const LINES_PER_READ = 256;
/** A sorted concordance holds this many lines, and scans again for the next. */
export const SORTING = { linesPerScan: 100_000, leastLeap: 20_000 };

async function sortOf(sort: string | undefined, call: Call): Promise<Pick<Ordering, 'words' | 'field'>> {
  if (sort === undefined) return {};
  const words = WORD_SORTS.find((each) => each === sort);
  if (words) checkHasSections(call, 'sorting by words');
  return words ? { words } : { field: await fieldOf(sort, WORD_SORTS, call) };
}

/**
 * Counting is much quicker than sorting, so a page far down starts at the first line that has its first word. Returns
 * how many lines come before that.
 */
async function leap(text: string, options: ConcordanceOptions, offset: number, call: Call): Promise<[number, Line?]> {
  const { sort, sample } = options;
  if (offset < SORTING.leastLeap || sample !== undefined || !WORD_SORTS.some((each) => each === sort)) return [0];
  const { groups, totalGroups } = await count(text, { ...options, by: [sort as string], limit: undefined }, call);
  if (groups.length < totalGroups) return [0];
  let passed = 0;
  for (const { key, matches } of groups.sort((a, b) => compareKeys(a.key[0], b.key[0]))) {
    if (passed + matches <= offset) passed += matches;
    else if (passed === 0) break;
    else return [passed, { key: key[0], draw: 0, lead: 0, run: 0, segment: 0, ordinal: 0, positions: [0] }];
  }
  return [0];
}

/** At least `wanted` matches, in the order that the options ask for. Sorted ones start after `start`. */
async function* ordered(
  plan: Plan,
  options: ConcordanceOptions,
  wanted: number,
  start: Line | undefined,
  call: Call,
): AsyncGenerator<Match[]> {
  const { sample } = options;
  const seed = options.seed ?? DEFAULTS.seed.default;
  if (options.sort === undefined && sample === undefined)
    return yield* call.scans.inOrder({ kind: 'matches' }, plan, call);
  const sort = await sortOf(options.sort, call);
  const runs = call.snapshot.slicesInOrder();
  const first = async (ordering: Omit<Ordering, 'runs'>): Promise<Line[]> => {
    const goal = { kind: 'lines', ...sort, ...ordering, runs } as const;
    const outcomes = await call.scans.all(goal, sort.words ? withForwardReads(plan, call) : plan, call);
    return firstOf(
      outcomes.map(({ result }) => result),
      ordering.limit,
      compareLines,
    );
  };
  if (sample !== undefined) {
    yield (await first({ limit: sample, seed })).map((line) => ({ ...line, draw: 0 })).sort(compareLines);
    return;
  }
  for (let left = wanted, after = start; left > 0; left -= SORTING.linesPerScan) {
    const lines = await first({ limit: Math.min(left, SORTING.linesPerScan), after });
    yield lines;
    if (lines.length < SORTING.linesPerScan) return;
    after = lines.at(-1);
  }
}

export async function* concordance(
  text: string,
  options: ConcordanceOptions,
  call: Call,
): AsyncGenerator<ConcordanceLine> {
  const { snapshot, fetcher } = call;
  const context = options.context ?? DEFAULTS.context.default;
  const offset = options.offset ?? DEFAULTS.offset.default;
  const end = offset + (options.limit ?? Number.POSITIVE_INFINITY);
  if (options.seed !== undefined && options.sample === undefined)
    throw new TrikeyError('invalid', '`seed` picks a sample; give its size with `sample`');
  const query = await resolveQuery(text, options, call, { having: options.having });
  const plan = await planQuery(query, call, options.baseline === true);
  let [passed, start] = await leap(text, options, offset, call);
  for await (const some of ordered(plan, options, end - passed, start, call)) {
    const wanted = some.slice(Math.max(0, offset - passed), end - passed);
    for (let from = 0; from < wanted.length; from += LINES_PER_READ) {
      const matches = wanted.slice(from, from + LINES_PER_READ);
      const documents = matches.map(({ segment, ordinal }) => ({ segment: snapshot.segments[segment], ordinal }));
      const { id } = await readColumns(documents, ['id'], fetcher);
      for (const [i, excerpt] of (await readExcerpts(matches, context, call)).entries()) {
        const { positions } = matches[i];
        throwIfAborted(options.signal);
        yield { id: id[i], positions, span: positions[positions.length - 1] - positions[0], ...excerpt };
      }
    }
    passed += some.length;
    if (passed >= end) return;
  }
}
