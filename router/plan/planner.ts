/** Makes the plan of each kind of node. */
import type { IndexSettings } from '../../common/api/types.js';
import { POSITIONAL } from '../../common/format/keys.js';
import type { Call } from '../call.js';
import { baselineUnions, chooseUnions } from '../keys/choose.js';
import { AllWordsCursor } from '../match/all-words-cursor.js';
import { Frequencies, PatternTerms } from '../match/frequencies.js';
import { PostingReader, ScanContext } from '../match/posting-reader.js';
import { WithoutCursor } from '../match/without-cursor.js';
import type { Pattern } from '../query/pattern.js';
import type { Query } from '../query/tree.js';
import { PatternPlan } from './pattern-plan.js';
import type { KeyedQuery, Plan, QueryPlan, ScanCost } from './plan.js';

function planWithout(include: Plan, exclude: Plan[]): Plan {
  return {
    keys: include.keys,
    excludingKeys: [...include.excludingKeys, ...exclude.flatMap((plan) => [...plan.keys, ...plan.excludingKeys])],
    want(segment, context) {
      const included = include.want(segment, context);
      const excluded = exclude.map((plan) => plan.want(segment, context));
      return {
        isEmpty: () => included.isEmpty(),
        open(starts, needs) {
          const cursors = excluded.filter((plan) => !plan.isEmpty()).map((plan) => plan.open(starts, 'any'));
          return new WithoutCursor(included.open(starts, needs), cursors, starts, context.fetcher.budget);
        },
      };
    },
  };
}

function planAllWords(pattern: Pattern): Plan {
  const words = new PatternTerms(pattern);
  const repeated = pattern.rows.filter(({ count, terms }) => count > 1 && terms.length > 1);
  return {
    keys: [],
    excludingKeys: [],
    want(segment, { fetcher }) {
      const frequencies = new Frequencies(words.terms, segment, fetcher);
      const positions = repeated.map(({ terms }) =>
        terms.map((term) => fetcher.want(segment.parts[term.file], POSITIONAL + term.key, [term])),
      );
      return {
        isEmpty: () => words.ofRow.some((terms) => terms.every((term) => frequencies.documents(term) === 0)),
        open(starts) {
          const repeats = repeated.map(({ count }, i) => ({
            count,
            lists: positions[i]
              .filter(({ list }) => list)
              .map((lookup) => new PostingReader(lookup, segment.formats.positional, new ScanContext(fetcher))),
          }));
          return new AllWordsCursor(words, frequencies, repeats, starts, fetcher.budget);
        },
      };
    },
  };
}

export function planOf(query: KeyedQuery, settings: IndexSettings): Plan {
  switch (query.kind) {
    case 'pattern':
      return new PatternPlan(query.pattern, query.unions, settings);
    case 'all-words':
      return planAllWords(query.pattern);
    case 'without': {
      const exclude = query.exclude.map((excluded) => planOf(excluded, settings));
      return planWithout(planOf(query.include, settings), exclude);
    }
  }
}

/** Adds what the scan will cost to `cost`. */
async function chooseKeys(query: Query, call: Call, isBaseline: boolean, cost: ScanCost): Promise<KeyedQuery> {
  switch (query.kind) {
    case 'pattern': {
      const { pattern } = query;
      const unions = isBaseline ? baselineUnions(pattern) : await chooseUnions(pattern, call, cost);
      return { kind: 'pattern', pattern, unions };
    }
    case 'all-words':
      cost.decoded += call.snapshot.documents;
      return query;
    case 'without': {
      const exclude: KeyedQuery[] = [];
      for (const excluded of query.exclude) exclude.push(await chooseKeys(excluded, call, isBaseline, cost));
      return { kind: 'without', include: await chooseKeys(query.include, call, isBaseline, cost), exclude };
    }
  }
}

/** A baseline uses the ordinary positional index alone. */
export async function planQuery(query: Query, call: Call, isBaseline = false): Promise<QueryPlan> {
  const cost: ScanCost = { decoded: 0, fetched: 0, isPositional: false, heaviestFile: undefined };
  const keyed = await chooseKeys(query, call, isBaseline, cost);
  const plan = planOf(keyed, call.lexicon.settings);
  const { keys, excludingKeys } = plan;
  return { keyed, cost, keys, excludingKeys, want: (segment, context) => plan.want(segment, context) };
}
