/** What a query means, as a tree over the index's terms. It is plain data, and says nothing of keys or segments. */
import type { Condition } from '../filter/conditions.js';
import type { Pattern } from './pattern.js';

export type Operator =
  | { kind: 'either' }
  /** Any one word. It has no operands. */
  | { kind: 'gap' }
  /** The operands follow one another. */
  | { kind: 'sequence' }
  /** The operands lie within a window, each as often as its count. */
  | { kind: 'window'; counts: number[]; window: number; ordered: boolean }
  /** At least those matches of the second operand that hold a match of the first. */
  | { kind: 'around' }
  /** One match, without positions, in each document that has each operand as often as its count. */
  | { kind: 'all'; counts: number[] }
  /** The matches of the first operand in the documents where no other has one. */
  | { kind: 'without' }
  | { kind: 'where'; conditions: Condition[] };

export type Tree<Leaf> = ({ kind: 'pattern' } & Leaf) | (Operator & { operands: Tree<Leaf>[] });
export type Query = Tree<{ pattern: Pattern }>;

export function leaf(pattern: Pattern): Query {
  return { kind: 'pattern', pattern };
}

export function either(operands: Query[]): Query {
  return operands.length === 1 ? operands[0] : { kind: 'either', operands };
}

export function sequence(operands: Query[]): Query {
  return operands.length === 1 ? operands[0] : { kind: 'sequence', operands };
}

export function without(include: Query, exclude: Query[]): Query {
  return exclude.length === 0 ? include : { kind: 'without', operands: [include, ...exclude] };
}

export function where(include: Query, conditions: Condition[]): Query {
  return conditions.length === 0 ? include : { kind: 'where', conditions, operands: [include] };
}

/** Equal queries as one, with how many there are. */
export function counted(queries: Query[]): { operands: Query[]; counts: number[] } {
  const found = new Map<string, { query: Query; count: number }>();
  for (const query of queries) {
    // What was typed is no part of the meaning.
    const key = JSON.stringify(query, (name, value) => (name === 'form' ? undefined : value));
    found.set(key, { query, count: (found.get(key)?.count ?? 0) + 1 });
  }
  const distinct = [...found.values()];
  return { operands: distinct.map(({ query }) => query), counts: distinct.map(({ count }) => count) };
}
