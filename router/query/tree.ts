/** What a query means, as a tree over the index's terms. It is plain data, and says nothing of keys or segments. */
import type { Condition } from '../filter/conditions.js';
import type { WordTest } from '../filter/having.js';
import type { Pattern } from './pattern.js';
import type { Scope } from './syntax.js';

/** A number of positions, or any within the scope that stands above the operator. */
export type Reach = number | Scope;

export type Operator =
  | { kind: 'either' }
  /** Any words. It has no operands. */
  | { kind: 'gap'; min: number; max: number }
  /** The operands follow one another. */
  | { kind: 'sequence' }
  /** The operand's matches, with the words between their own as part of them. */
  | { kind: 'filled' }
  /** The operands lie within a window, each as often as its count. */
  | { kind: 'window'; counts: number[]; reach: Reach; ordered: boolean }
  /** One of two operands starts at most this far after the other ends. */
  | { kind: 'near'; reach: Reach; ordered: boolean }
  /** The matches of the first operand that none of the second overlaps, or is that near. */
  | { kind: 'not-near'; distance: number }
  | { kind: 'scope'; scope: Scope }
  /** At least those matches of the second operand that hold a match of the first. With `findsAll`, each one does. */
  | { kind: 'around'; findsAll: boolean }
  /** One match, without positions, in each document that has each operand as often as its count. */
  | { kind: 'all'; counts: number[] }
  /** The matches of the first operand in the documents where no other has one. */
  | { kind: 'without' }
  | { kind: 'having'; tests: WordTest[]; scope?: Scope }
  | { kind: 'where'; conditions: Condition[] };

export type Tree<Leaf> = ({ kind: 'pattern' } & Leaf) | (Operator & { operands: Tree<Leaf>[] });
export type Query = Tree<{ pattern: Pattern }>;

export function leaf(pattern: Pattern): Query {
  return { kind: 'pattern', pattern };
}

export function anyWords(count: number): Query {
  return { kind: 'gap', min: count, max: count, operands: [] };
}

export function either(operands: Query[]): Query {
  return operands.length === 1 ? operands[0] : { kind: 'either', operands };
}

export function sequence(operands: Query[]): Query {
  return operands.length === 1 ? operands[0] : { kind: 'sequence', operands };
}

export function around(part: Query, whole: Query, findsAll: boolean): Query {
  return { kind: 'around', findsAll, operands: [part, whole] };
}

export function scoped(query: Query, scope: Scope): Query {
  return query.kind === 'scope' && query.scope === scope ? query : { kind: 'scope', scope, operands: [query] };
}

export function without(include: Query, exclude: Query[]): Query {
  return exclude.length === 0 ? include : { kind: 'without', operands: [include, ...exclude] };
}

export function where(include: Query, conditions: Condition[]): Query {
  return conditions.length === 0 ? include : { kind: 'where', conditions, operands: [include] };
}
