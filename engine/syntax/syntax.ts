/** A query as it was typed. */
import { TrikeyError } from '../../common/api/errors.js';

export interface QueryWord {
  kind: 'word';
  /** With a wildcard's `*` and `?`. */
  form: string;
  spelling: string;
  exact: boolean;
  isWildcard: boolean;
  /** Set on the first word of `C++` or `2.5`, which must start that join in the text too. */
  literal?: { form: string; length: number };
}

export type Scope = 'sentence' | 'paragraph';
export type Connector = { how: 'near' | 'pre' | 'not-near'; distance: number } | { how: Scope };

export type Node =
  | QueryWord
  | { kind: 'gap'; min: number; max: number }
  /** A phrase; alternatives; loose words. Each has two parts or more. */
  | { kind: 'sequence' | 'either' | 'group'; parts: Node[] }
  | { kind: 'connect'; connector: Connector; parts: [Node, Node] };

export interface ParsedQuery {
  root: Node;
  excluded: Node[];
}

export function nodeOf(kind: 'sequence' | 'either' | 'group', parts: Node[]): Node {
  const isNested = kind !== 'group' && parts.some((part) => part.kind === kind);
  const flat = isNested ? parts.flatMap((part) => (part.kind === kind ? part.parts : [part])) : parts;
  return flat.length === 1 ? flat[0] : { kind, parts: flat };
}

/** The parts whose words a match has. */
export function matchedParts(node: Node): Node[] {
  if (!('parts' in node)) return [];
  return node.kind === 'connect' && node.connector.how === 'not-near' ? [node.parts[0]] : node.parts;
}

export function wordsIn(nodes: Node[], words: QueryWord[] = []): QueryWord[] {
  for (const node of nodes) {
    if (node.kind === 'word') words.push(node);
    else if (node.kind !== 'gap') wordsIn(node.parts, words);
  }
  return words;
}

/** How many words, gaps among them, a match has at the least or at the most. */
export function lengthOf(node: Node, bound: 'min' | 'max'): number {
  if (node.kind === 'word' || node.kind === 'gap') return node.kind === 'word' ? 1 : node[bound];
  const lengths = matchedParts(node).map((part) => lengthOf(part, bound));
  return node.kind === 'either' ? Math[bound](...lengths) : lengths.reduce((a, b) => a + b);
}

/** An error about `text`, which stands at the index `at` of the query. `placeOf` finds that in its message again. */
export function faultAt(
  query: string,
  at: number,
  text: string,
  fault: string,
  kind: 'invalid' | 'limit' = 'invalid',
): TrikeyError {
  const character = [...query.slice(0, at)].length + 1;
  return new TrikeyError(kind, `${JSON.stringify(text)} at character ${character}: ${fault}`);
}

/** The characters of its query that an error is about, counted in code points from 0. */
export function placeOf(message: string): { from: number; to: number } | undefined {
  const [, text, character] = /^("(?:[^"\\]|\\.)*") at character (\d+): /.exec(message) ?? [];
  if (text === undefined) return undefined;
  return { from: Number(character) - 1, to: Number(character) - 1 + [...JSON.parse(text)].length };
}
