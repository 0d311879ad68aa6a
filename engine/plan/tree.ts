/** What a query means, as a tree over the index's terms. It is plain data, and says nothing of keys or segments. */
import type { Scope } from '../syntax/syntax.js';
import type { Word } from './words.js';

/** A number of positions, or any within the scope that stands above the operator. */
export type Reach = number | Scope;

export type Tree =
  /** One of the pattern's words. Only a join takes more than one position. */
  | { kind: 'word'; word: number; length: number }
  /** Any words. */
  | { kind: 'gap'; min: number; max: number }
  /** Any one of the operands; all of them, one after another. */
  | { kind: 'either' | 'sequence'; operands: Tree[] }
  /** The operands lie within a window, each as often as its count. */
  | { kind: 'window'; operands: Tree[]; counts: number[]; reach: Reach; ordered: boolean }
  /** One of two operands starts at most this far after the other ends. */
  | { kind: 'near'; operands: Tree[]; reach: Reach; ordered: boolean }
  /** The matches of the first operand that none of the second overlaps, or is that near. */
  | { kind: 'not-near'; operands: Tree[]; distance: number }
  | { kind: 'scope'; operands: Tree[]; scope: Scope };

export interface Pattern {
  tree: Tree;
  /** Query words that match the same positions are one. */
  words: Word[];
}

/** A bound on a distance: a number of positions, and besides those some whole sentences or paragraphs. */
export interface Extent {
  words: number;
  scopes: Scope[];
}

const NO_SCOPES: Scope[] = [];
export const NO_EXTENT: Extent = { words: 0, scopes: NO_SCOPES };

function scopesOf(a: Extent, b: Extent): Scope[] {
  return b.scopes.length === 0 ? a.scopes : a.scopes.concat(b.scopes);
}

export function sumOf(a: Extent, b: Extent, between = 0): Extent {
  return { words: a.words + between + b.words, scopes: scopesOf(a, b) };
}

function greaterOf(a: Extent, b: Extent): Extent {
  return { words: Math.max(a.words, b.words), scopes: scopesOf(a, b) };
}

/** How far a match's end can lie after its start. */
export function extentOf(tree: Tree): Extent {
  if (tree.kind === 'word') return tree.length === 1 ? NO_EXTENT : { words: tree.length - 1, scopes: NO_SCOPES };
  if (tree.kind === 'gap') return { words: tree.max - 1, scopes: NO_SCOPES };
  if ('reach' in tree && typeof tree.reach !== 'number') return { words: 0, scopes: [tree.reach] };
  if (tree.kind === 'window') return { words: tree.reach as number, scopes: NO_SCOPES };
  let extent = extentOf(tree.operands[0]);
  if (tree.kind === 'not-near') return extent;
  if (tree.kind === 'scope') return extent.scopes.length > 0 ? { words: 0, scopes: [tree.scope] } : extent;
  for (let i = 1; i < tree.operands.length; i++) {
    const next = extentOf(tree.operands[i]);
    if (tree.kind === 'either') extent = greaterOf(extent, next);
    else extent = sumOf(extent, next, tree.kind === 'near' ? (tree.reach as number) : 1);
  }
  return extent;
}

/** How far outside a match a word can lie that decides about it. */
export function marginOf(tree: Tree): Extent {
  if (tree.kind === 'word' || tree.kind === 'gap') return NO_EXTENT;
  let margin = NO_EXTENT;
  for (const operand of tree.operands) {
    const own = marginOf(operand);
    if (own !== NO_EXTENT) margin = greaterOf(margin, own);
  }
  return tree.kind === 'not-near' ? sumOf(margin, extentOf(tree.operands[1]), tree.distance) : margin;
}

/** The fewest positions that a match takes. */
export function leastLength(tree: Tree): number {
  if (tree.kind === 'word') return tree.length;
  if (tree.kind === 'gap') return tree.min;
  if (tree.kind === 'not-near') return leastLength(tree.operands[0]);
  if (tree.kind === 'either') return Math.min(...tree.operands.map(leastLength));
  let sum = 0;
  for (let i = 0; i < tree.operands.length; i++)
    sum += leastLength(tree.operands[i]) * (tree.kind === 'window' ? tree.counts[i] : 1);
  return sum;
}

function hasGaps(tree: Tree): boolean {
  return tree.kind === 'gap' || (tree.kind !== 'word' && tree.operands.some(hasGaps));
}

/** Whether all its matches are alike but for their starts, as those of a word or a phrase are. */
export function isFixed(tree: Tree): boolean {
  if (tree.kind === 'word') return true;
  if (tree.kind === 'gap') return tree.min === tree.max;
  if (tree.kind === 'sequence' || tree.kind === 'not-near') return tree.operands.every(isFixed);
  if (tree.kind !== 'either' || hasGaps(tree)) return false;
  return tree.operands.every((operand) => isFixed(operand) && leastLength(operand) === leastLength(tree.operands[0]));
}

/** Whether it is fixed operands within a window: one alone, loose ones, two near each other, or two around a gap. */
export function isFlat(tree: Tree): boolean {
  if (tree.kind === 'window' || tree.kind === 'near') return tree.operands.every(isFixed);
  if (tree.kind !== 'sequence' || tree.operands.length !== 3 || tree.operands[1].kind !== 'gap') return isFixed(tree);
  return tree.operands.every((operand, i) => i === 1 || (operand.kind !== 'gap' && isFixed(operand)));
}

/** The same for operands that match alike. */
export function identityOf(tree: Tree): number | string {
  return tree.kind === 'word' ? tree.word : JSON.stringify(tree);
}

export function withoutScopes(tree: Tree): Tree {
  return tree.kind === 'scope' ? withoutScopes(tree.operands[0]) : tree;
}

export function scoped(tree: Tree, scope: Scope): Tree {
  return tree.kind === 'scope' && tree.scope === scope ? tree : { kind: 'scope', scope, operands: [tree] };
}
