/** Chooses the keys of a query's patterns, and makes its plan. */
import type { IndexSettings } from '../../common/api/types.js';
import { PAGE_POSITIONS } from '../../common/format/forms.js';
import type { Call } from '../call.js';
import { baselineUnions, chooseUnions } from '../keys/choose.js';
import type { Query } from '../query/tree.js';
import { isMain, planOperator } from './operator-plan.js';
import { PatternPlan } from './pattern-plan.js';
import type { KeyedQuery, Plan, QueryPlan, ScanCost } from './plan.js';

const noCost = (): ScanCost => ({ decoded: 0, fetched: 0, isPositional: false, heaviestFile: undefined });

export function planOf(query: KeyedQuery, settings: IndexSettings): Plan {
  if (query.kind === 'pattern') return new PatternPlan(query.pattern, query.unions, settings);
  const operands = query.operands.map((operand) => planOf(operand, settings));
  return planOperator(query, operands);
}

/** Adds what the scan will cost to `cost`. */
async function chooseKeys(query: Query, call: Call, isBaseline: boolean, cost: ScanCost): Promise<KeyedQuery> {
  if (query.kind === 'pattern') {
    const { pattern } = query;
    return {
      kind: 'pattern',
      pattern,
      unions: isBaseline ? baselineUnions(pattern) : await chooseUnions(pattern, call, cost),
    };
  }
  const operands: KeyedQuery[] = [];
  // The first operand goes last, so that the heaviest file is one of its own.
  for (let i = query.operands.length - 1; i >= 0; i--) {
    operands.unshift(
      await chooseKeys(
        query.operands[i],
        call,
        isBaseline,
        query.kind === 'without' || isMain(query, i) ? cost : noCost(),
      ),
    );
  }
  return { ...query, operands };
}

function isOfGaps(query: Query): boolean {
  return query.kind === 'gap' || ('operands' in query && query.operands.length === 1 && isOfGaps(query.operands[0]));
}

/** The plan for a collector that reads the stored forms at each match. */
export function withForms(plan: QueryPlan): QueryPlan {
  const { decoded, fetched } = plan.cost;
  return {
    ...plan,
    cost: { ...plan.cost, fetched: fetched + PAGE_POSITIONS * decoded },
  };
}

/** A baseline uses the ordinary positional index alone. */
export async function planQuery(query: Query, call: Call, isBaseline = false): Promise<QueryPlan> {
  const cost = noCost();
  const keyed = await chooseKeys(query, call, isBaseline, cost);
  const plan = planOf(keyed, call.lexicon.settings);
  const { keys, sideKeys } = plan;
  if (isOfGaps(query)) Object.assign(cost, { decoded: call.snapshot.words, isPositional: true });
  return { keyed, cost, keys, sideKeys, want: (segment, context) => plan.want(segment, context) };
}
