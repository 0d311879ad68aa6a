/** Turns what was typed into a pattern. */

import { TrikeyError } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import { lengthOf, type Node, type QueryWord, type Scope, wordsIn } from '../syntax/syntax.js';
import { identityOf, isFixed, type Pattern, type Reach, scoped, type Tree } from './tree.js';
import { distinctTerms, eitherOf, type ResolvedWord, type Word, wordOfTerms } from './words.js';

export interface Shape {
  /** All the words of the query, and what each means. */
  typed: QueryWord[];
  resolved: ResolvedWord[];
  within: number | undefined;
  ordered: boolean;
  scope: Scope | undefined;
  maxDistance: number;
}

const isPlain = (node: Node): node is QueryWord => node.kind === 'word' && !node.isWildcard && !node.literal;

/** Whether a node is one position, whichever of its alternatives stands there. */
export function isSlot(node: Node): boolean {
  return node.kind === 'word' || (node.kind === 'either' && node.parts.every(isPlain));
}

export function meaningOf(word: QueryWord, { typed, resolved }: Shape): ResolvedWord {
  return resolved[typed.indexOf(word)];
}

export function wordOfSlot(node: Node, shape: Shape): Word {
  if (node.kind === 'word') return meaningOf(node, shape).word;
  return eitherOf(wordsIn([node]).map((word) => meaningOf(word, shape).word));
}

/** What loose words must fit. */
export function windowOf(node: Node, { within, scope, maxDistance }: Shape): Reach {
  if (within === undefined) {
    const words = lengthOf(node, 'max');
    return scope ?? Math.min(LIMITS.window, words > maxDistance ? 2 * (words - 1) : maxDistance);
  }
  const words = lengthOf(node, 'min');
  if (within >= words - 1) return within;
  throw new TrikeyError(
    'invalid',
    `a window of ${within} is too small for ${words} words; use \`within\` ${words - 1} or more`,
  );
}

function sequenceOf(operands: Tree[]): Tree {
  return operands.length === 1 ? operands[0] : { kind: 'sequence', operands };
}

class Compiler {
  readonly words: Word[] = [];
  private readonly shape: Shape;
  private readonly hasJoins: boolean;

  constructor(shape: Shape, hasJoins: boolean) {
    this.shape = shape;
    this.hasJoins = hasJoins;
  }

  compile(node: Node): Tree {
    if (node.kind === 'gap') return node;
    if (node.kind === 'word' || isSlot(node)) return this.slot(node);
    const operands: Tree[] = [];
    for (const part of node.parts) operands.push(this.compile(part));
    if (node.kind === 'either') return { kind: 'either', operands };
    if (node.kind === 'sequence') return this.sequence(operands);
    if (node.kind !== 'connect') return this.window(operands, windowOf(node, this.shape));
    const { connector } = node;
    if (!('distance' in connector))
      return scoped({ kind: 'near', operands, reach: connector.how, ordered: false }, connector.how);
    if (connector.how === 'not-near') return { kind: 'not-near', operands, distance: connector.distance };
    return { kind: 'near', operands, reach: connector.distance, ordered: connector.how === 'pre' };
  }

  private leaf(word: Word, length: number): Tree {
    const { words } = this;
    let index = 0;
    while (index < words.length && words[index].signature !== word.signature) index++;
    words[index] ??= word;
    return { kind: 'word', word: index, length };
  }

  private slot(node: Node): Tree {
    const operands = [this.leaf(wordOfSlot(node, this.shape), 1)];
    if (!this.hasJoins) return operands[0];
    const joins = distinctTerms(wordsIn([node]).flatMap((word) => meaningOf(word, this.shape).joins));
    for (const length of new Set(joins.map((join) => join.length)))
      operands.push(this.leaf(wordOfTerms(joins.filter((join) => join.length === length)), length));
    return operands.length === 1 ? operands[0] : { kind: 'either', operands };
  }

  /** Each run of fixed operands becomes one, which is found by intersecting positions. */
  private sequence(parts: Tree[]): Tree {
    if (parts.every(isFixed)) return sequenceOf(parts);
    const operands: Tree[] = [];
    for (let from = 0, to = 1; from < parts.length; from = to++) {
      while (to < parts.length && isFixed(parts[from]) && isFixed(parts[to])) to++;
      const run = parts.slice(from, to);
      operands.push(...(run.every(({ kind }) => kind === 'gap') ? run : [sequenceOf(run)]));
    }
    return sequenceOf(operands);
  }

  private window(parts: Tree[], reach: Reach): Tree {
    const { ordered } = this.shape;
    const identities: (number | string)[] = [];
    const operands: Tree[] = [];
    const counts: number[] = [];
    for (const part of parts) {
      const identity = identityOf(part);
      const same = ordered ? -1 : identities.indexOf(identity);
      if (same >= 0) counts[same]++;
      else {
        identities.push(identity);
        operands.push(part);
        counts.push(1);
      }
    }
    const window: Tree = { kind: 'window', operands, counts, reach, ordered };
    return typeof reach === 'number' ? window : scoped(window, reach);
  }
}

/** With `hasJoins` a word may also be one of its other spellings. */
export function compile(node: Node, shape: Shape, scope: Scope | undefined, hasJoins: boolean): Pattern {
  const compiler = new Compiler(shape, hasJoins);
  const tree = compiler.compile(node);
  return { tree: scope ? scoped(tree, scope) : tree, words: compiler.words };
}
