/** The plan of a query: what makes a document count, and how its matches are found. It is plain data, so it can be sent. */

import { FORWARD_PAGE } from '../../common/format/forward.js';
import { DOCUMENTS_FILE } from '../../common/format/index-files.js';
import type { Condition } from '../filter/conditions.js';
import { matchedParts, type Node, type Scope } from '../syntax/syntax.js';
import type { Access, ScanCost } from './access.js';
import { Chooser } from './choose.js';
import { compile, isSlot, type Shape, wordOfSlot } from './compile.js';
import type { PlanContext } from './context.js';
import type { Having } from './having.js';
import { positionalKeys, type QueryKey } from './keys.js';
import type { Occurrences } from './occurrences.js';
import { type Place, Places } from './places.js';
import { extentOf, marginOf, type Pattern } from './tree.js';
import { isJoin, type Word } from './words.js';

/**
 * Most matches have each word at one position, and `plain` finds those. The few that have a word's other spelling, or
 * that one rules out, lie near joins, where `joined` has the last word.
 */
export interface MatchPlan {
  plain: Access;
  joined: Access | undefined;
}

export type DocumentTest =
  { kind: 'has'; plan: MatchPlan; least: number } | { kind: 'all' | 'any' | 'none'; tests: DocumentTest[] };

export interface Plan {
  /** Without one, each document that passes has one match, without positions. */
  matches: MatchPlan | undefined;
  conditions: Condition[];
  test: DocumentTest | undefined;
  having: Having | undefined;
  /** Whether it reads the words' positional lists alone, and to their ends, as the paper reads an ordinary index. */
  isBaseline: boolean;
  cost: ScanCost;
}

const isOtherSpelling = (word: Word): boolean => isJoin(word) && !word.exact;

export class Planner {
  readonly cost: ScanCost = { work: 0, bytes: 0, heaviestFile: DOCUMENTS_FILE };
  private readonly shape: Shape;
  private readonly context: PlanContext;
  private readonly isBaseline: boolean;

  constructor(shape: Shape, context: PlanContext, isBaseline: boolean) {
    this.shape = shape;
    this.context = context;
    this.isBaseline = isBaseline;
  }

  async matches(node: Node, scope?: Scope): Promise<MatchPlan> {
    const { shape } = this;
    const { occurrences, snapshot } = this.context;
    const pattern = compile(node, shape, scope, false);
    const reading = occurrences.read(pattern.words, snapshot.segments);
    if (reading) await reading;
    const plain = this.access(pattern, 'words');
    const full = shape.resolved.some(({ joins }) => joins.length > 0) ? compile(node, shape, scope, true) : undefined;
    if (!full?.words.some(isOtherSpelling)) return { plain, joined: undefined };
    await occurrences.read(full.words, snapshot.segments);
    return { plain, joined: this.access(full, 'joins') };
  }

  async hasAny(nodes: Node[]): Promise<DocumentTest[]> {
    const tests: DocumentTest[] = [];
    for (const node of nodes) tests.push({ kind: 'has', plan: await this.matches(node), least: 1 });
    return tests;
  }

  /** Whether a document holds all of a node's words, anywhere. A repeated word must be there as often. */
  async hasWords(node: Node): Promise<DocumentTest> {
    const flatten = (part: Node): Node[] =>
      part.kind === 'word' || part.kind === 'either' ? [part] : matchedParts(part).flatMap(flatten);
    const parts = flatten(node);
    const signatures = parts.map((part) => isSlot(part) && wordOfSlot(part, this.shape).signature);
    const tests: DocumentTest[] = [];
    for (const [i, part] of parts.entries()) {
      const least = signatures.filter((other) => other === signatures[i]).length;
      const options: DocumentTest[] = [];
      for (const option of isSlot(part) ? [] : matchedParts(part)) options.push(await this.hasWords(option));
      tests.push(
        isSlot(part) ? { kind: 'has', plan: await this.matches(part), least } : { kind: 'any', tests: options },
      );
    }
    return { kind: 'all', tests };
  }

  private access(pattern: Pattern, lead: Access['lead']): Access {
    const { context, cost } = this;
    const found = context.snapshot.segments.map(
      (segment) => context.occurrences.get(pattern.words, segment) as Occurrences[],
    );
    if (this.isBaseline || found.length === 0) return byOwnLists(pattern, lead, found);
    const places = new Places(pattern.tree, this.shape.maxDistance);
    const access = startAccess(pattern, lead, places);
    new Chooser(access, places, found, context).choose(cost);
    return access;
  }
}

/** It has no lists yet, but for the joins that lead it. */
function startAccess(pattern: Pattern, lead: Access['lead'], { all }: Places): Access {
  const { tree, words } = pattern;
  const unions: QueryKey[][] = [];
  if (lead === 'joins') {
    const joins = all.filter(({ word }) => isOtherSpelling(words[word]));
    for (const place of joins) place.isShown = place.isTested = true;
    unions.push(joins.flatMap((place) => positionalKeys(words[place.word], place)));
  }
  return {
    pattern,
    extent: extentOf(tree),
    margin: marginOf(tree),
    unions,
    shown: [],
    isFromForward: [],
    leadingWord: -1,
    checks: [],
    lead,
  };
}

/** Each word's own lists, of which those of the rarest lead. `found` is by segment and word. */
export function byOwnLists(pattern: Pattern, lead: Access['lead'], found: Occurrences[][]): Access {
  const { words } = pattern;
  const places = new Places(pattern.tree, 0);
  const { all, root } = places;
  const access = startAccess(pattern, lead === 'joins' ? lead : 'words', places);
  const countOf = ({ word }: Place): number => found.reduce((sum, own) => sum + own[word].count, 0);
  const taken = new Set(all.filter(({ isShown }) => isShown).map(({ word }) => word));
  for (const place of [...root.places.toSorted((a, b) => countOf(a) - countOf(b)), ...all]) {
    if (taken.has(place.word)) continue;
    taken.add(place.word);
    const keys = positionalKeys(words[place.word], place);
    if (root.places.includes(place)) access.unions.push(keys);
    else access.shown.push(...keys);
  }
  access.isFromForward = words.map(({ spelt }) => spelt !== undefined);
  return access;
}

function plansIn(test: DocumentTest): MatchPlan[] {
  return test.kind === 'has' ? [test.plan] : test.tests.flatMap(plansIn);
}

/** Every access of a plan, that which finds its matches first. */
export function accessesOf({ matches, test }: Plan): Access[] {
  const plans = new Set([...(matches ? [matches] : []), ...(test ? plansIn(test) : [])]);
  return [...plans].flatMap(({ plain, joined }) => (joined ? [plain, joined] : plain));
}

/** The plan for a collector that reads the forward index at each match. */
export function withForwardReads(plan: Plan, { snapshot }: PlanContext): Plan {
  const { work, bytes } = plan.cost;
  const pages = Math.min(snapshot.positions, (FORWARD_PAGE * work) / 10);
  return { ...plan, cost: { work: 4 * work, bytes: bytes + 1.5 * pages, heaviestFile: DOCUMENTS_FILE } };
}
