import { totalmem } from 'node:os';
import { TrikeyError } from '../../common/api/errors.js';
import { type CountOptions, OPTIONS } from '../../common/api/options.js';
import type { CountResult, Frequency } from '../../common/api/types.js';
import type { Call } from '../collect/call.js';
import type { Condition } from '../filter/conditions.js';
import { type Plan, withForwardReads } from '../plan/plan.js';
import { planQuery, resolveQuery } from '../plan/resolve.js';
import { DocumentGroups } from './document-groups.js';
import { GroupTable, type Share } from './group-table.js';
import { type Keys, resolveKeys } from './grouping.js';
import { perMillion } from './measures.js';
import { RankedGroups } from './ranked-groups.js';
import { countWords } from './subcorpus.js';

/** A trigram takes 13 integers. Four counts at once leave half the memory to the rest. */
const TABLE_INTEGERS = Math.min(130_000_000, Math.min(totalmem(), process.constrainedMemory() || totalmem()) / 40);
/** Groups that do not fit in one table are counted a share at a time, with a scan for each. */
export const ROOM = { integers: TABLE_INTEGERS, shares: Math.ceil(2_000_000_000 / TABLE_INTEGERS) };

/** A subcorpus, and the query's matches in it. */
interface Side {
  plan: Plan;
  conditions: Condition[];
  frequency: Frequency;
}

async function sideOf(text: string, options: CountOptions, keys: Keys, call: Call): Promise<Side> {
  const purpose = { mayBeGaps: true, needsGaps: keys.ofWords.includes('gap'), having: options.having };
  const query = await resolveQuery(text, options, call, purpose);
  const { conditions } = query;
  const plan = await planQuery(query, call, options.baseline === true);
  const frequency = { matches: 0, documents: 0, words: await countWords(conditions, call), perMillion: 0 };
  return { plan: keys.ofWords.length > 0 ? withForwardReads(plan, call) : plan, conditions, frequency };
}

/** Scans each side into the table, if there is one. False if that ran out of room. */
async function fill(
  table: GroupTable | undefined,
  sides: Side[],
  { ofWords, ofDocuments }: Keys,
  call: Call,
  onProgress: ((share: number) => void) | undefined,
): Promise<boolean> {
  for (const [scan, { plan, frequency }] of sides.entries()) {
    let before = { segment: -1, last: -1 };
    frequency.matches = frequency.documents = 0;
    const advance = onProgress && ((share: number): void => onProgress((scan + share) / sides.length));
    for await (const parts of call.scans.inOrder({ kind: 'groups', ofWords, ofDocuments }, plan, call, advance)) {
      for (const part of parts) {
        frequency.matches += part.matches;
        frequency.documents += part.documents - Number(part.segment === before.segment && part.first === before.last);
        before = part;
        await table?.add(part, scan);
        if (table && table.integers > ROOM.integers) return false;
      }
    }
    frequency.perMillion = perMillion(frequency.matches, frequency.words);
  }
  return true;
}

async function group(
  sides: Side[],
  keys: Keys,
  limit: number,
  options: CountOptions,
  call: Call,
): Promise<RankedGroups> {
  const [filters, sizes] = [sides.map(({ conditions }) => conditions), sides.map(({ frequency }) => frequency.words)];
  const groups =
    keys.ofDocuments.length > 0
      ? await DocumentGroups.read(keys.ofDocuments, filters, call)
      : DocumentGroups.whole(sizes, call);
  let ranked = new RankedGroups(limit, keys, groups, call);
  let [reached, reported] = [0, 0];
  for (let share: Share = { index: 0, of: 1 }; share.index < share.of; ) {
    const table = new GroupTable(share, groups, call);
    if (keys.ofWords.length === 0) for (const each of groups.keys.keys()) table.include(each);
    const { index, of } = share;
    const isWhole = await fill(table, sides, keys, call, (done) => {
      reached = done;
      reported = Math.max(reported, (index + done) / of);
      options.onProgress?.(reported);
    });
    if (isWhole) await ranked.take(table);
    else if (of < ROOM.shares) ranked = new RankedGroups(limit, keys, groups, call);
    else {
      throw new TrikeyError(
        'limit',
        'there are too many distinct groups, over about 150 million of three words; use fewer keys, or a filter',
      );
    }
    // New groups come ever more slowly, so this many shares are likely to be enough.
    share = isWhole
      ? { index: index + 1, of }
      : { index: 0, of: Math.min(ROOM.shares, Math.max(of + 1, Math.ceil(of / reached))) };
  }
  return ranked;
}

export async function count(text: string, options: CountOptions, call: Call): Promise<CountResult> {
  const { by = [], against = [], onProgress } = options;
  const limit = options.limit ?? OPTIONS.count.limit.default;
  const keys = await resolveKeys(by, call);
  const sides = [await sideOf(text, options, keys, call)];
  if (against.length > 0) sides.push(await sideOf(text, { ...options, where: against }, keys, call));
  const ranked = by.length > 0 ? await group(sides, keys, limit, options, call) : undefined;
  if (!ranked) await fill(undefined, sides, keys, call, onProgress);
  const result: CountResult = {
    ...sides[0].frequency,
    totalGroups: ranked?.total ?? 0,
    groups: ranked?.sorted() ?? [],
  };
  if (sides[1]) result.against = sides[1].frequency;
  return result;
}
