/** From the text of a query to its plan. */

import { TrikeyError } from '../../common/api/errors.js';
import type { MatchOptions } from '../../common/api/options.js';
import { type Condition, resolveConditions } from '../filter/conditions.js';
import { hasGap } from '../syntax/items.js';
import { parseQuery } from '../syntax/parse.js';
import { lengthOf, matchedParts, type Node, wordsIn } from '../syntax/syntax.js';
import { type Shape, windowOf } from './compile.js';
import { checkHasSections, type PlanContext } from './context.js';
import { type Having, parseTests } from './having.js';
import { resolveWords } from './meanings.js';
import { type DocumentTest, type Plan, Planner } from './plan.js';

export interface ResolvedQuery {
  root: Node;
  excluded: Node[];
  shape: Shape;
  conditions: Condition[];
  having: Having | undefined;
}

export interface Purpose {
  mayBeGaps?: boolean;
  /** Whether the words that fill gaps are asked for. */
  needsGaps?: boolean;
  having?: string[];
}

function usesScope(node: Node): boolean {
  return (
    'parts' in node && ((node.kind === 'connect' && !('distance' in node.connector)) || node.parts.some(usesScope))
  );
}

export async function resolveQuery(
  text: string,
  options: MatchOptions,
  context: PlanContext,
  purpose: Purpose = {},
): Promise<ResolvedQuery> {
  const { lexicon, snapshot, fetcher } = context;
  const { within, scope } = options;
  const allExact = options.exact === true || options.matchCase === true || options.matchAccents === true;
  const { root, excluded } = parseQuery(text, lexicon.analyser, { allExact, mayBeGaps: purpose.mayBeGaps });
  const nodes = [root, ...excluded];
  if (scope || nodes.some(usesScope)) checkHasSections(context, 'sentences and paragraphs');
  const tests = purpose.having?.length ? parseTests(purpose.having) : undefined;
  if (tests) checkHasSections(context, '`having`');
  if ((purpose.needsGaps || tests?.some(({ key }) => key === 'gap')) && !hasGap(root))
    throw new TrikeyError('invalid', 'the query has no gap; write one in a phrase, as in "the * of"');

  const typed = wordsIn(nodes);
  const resolved = await resolveWords(typed, options, context);
  const { maxDistance } = lexicon.settings;
  const shape = { typed, resolved, within, ordered: options.ordered === true, scope, maxDistance };
  // A window that is too small for a phrase is refused as it is for loose words.
  if (root.kind === 'sequence' && within !== undefined) windowOf(root, shape);
  const conditions = options.where?.length ? await resolveConditions(options.where, snapshot.segments, fetcher) : [];
  const length = typed.length === 0 ? lengthOf(root, 'min') : 0;
  return {
    root: length > 0 ? { kind: 'gap', min: length, max: length } : root,
    excluded,
    shape,
    conditions,
    having: tests && { tests, scope },
  };
}

export async function planQuery(query: ResolvedQuery, context: PlanContext, isBaseline = false): Promise<Plan> {
  const { root, excluded, shape, conditions, having } = query;
  const planner = new Planner(shape, context, isBaseline);
  const matches = await planner.matches(root, shape.scope);
  let test: DocumentTest | undefined;
  if (excluded.length > 0) {
    test = { kind: 'none', tests: await planner.hasAny(excluded) };
    // The excluded words are then looked for only in the documents that match.
    if (!isBaseline) test = { kind: 'all', tests: [{ kind: 'has', plan: matches, least: 1 }, test] };
  }
  return { matches, conditions, test, having, isBaseline, cost: planner.cost };
}

/** What `anywhere` adds: the documents that hold all the words, but no match. */
export async function planFurtherApart(query: ResolvedQuery, context: PlanContext, isBaseline = false): Promise<Plan> {
  const { root, excluded, shape, conditions } = query;
  const planner = new Planner(shape, context, isBaseline);
  const dropped = await planner.hasAny(excluded);
  dropped.push({ kind: 'has', plan: await planner.matches(root, shape.scope), least: 1 });
  const test: DocumentTest = { kind: 'all', tests: [await planner.hasWords(root), { kind: 'none', tests: dropped }] };
  return { matches: undefined, conditions, test, having: undefined, isBaseline, cost: planner.cost };
}

/** The words and gaps that a match has, each alternative by itself. */
export function matchedLeaves(node: Node, leaves: Node[] = []): Node[] {
  if (node.kind === 'word' || node.kind === 'gap') leaves.push(node);
  else for (const part of matchedParts(node)) matchedLeaves(part, leaves);
  return leaves;
}
