/**
 * The query language.
 *
 *     query   = terms, among which any number of ("-" options)
 *     terms   = options+ | options (connector options)+
 *     options = operand ("|" operand)*
 *     operand = ["="] (item | quote phrase quote | "(" terms ")")
 */

import { TrikeyError } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import type { Analyser } from '../../common/text/analyser.js';
import { ItemReader } from './items.js';
import { faultAt, lengthOf, type Node, nodeOf, type ParsedQuery, wordsIn } from './syntax.js';
import { type Token, tokenise } from './tokens.js';

export interface ParseOptions {
  allExact: boolean;
  /** Whether the whole query may be gaps alone. */
  mayBeGaps?: boolean;
}

/** A node, and where in the query it starts and ends. */
interface Typed {
  node: Node;
  from: number;
  to: number;
}

type ConnectorToken = Extract<Token, { kind: 'connector' }>;

class Parser {
  readonly excluded: Node[] = [];
  private readonly query: string;
  private readonly tokens: Token[];
  private readonly items: ItemReader;
  private readonly mayBeGaps: boolean;
  private next = 0;

  constructor(query: string, analyser: Analyser, mayBeGaps: boolean) {
    this.query = query;
    this.tokens = tokenise(query);
    this.items = new ItemReader(query, analyser);
    this.mayBeGaps = mayBeGaps && this.tokens.length === 1;
  }

  /** Up to the end of the query, or to the bracket that closes at this depth. */
  terms(exact: boolean, depth: number): Node | undefined {
    const runs: Typed[][] = [[]];
    const connectors: ConnectorToken[] = [];
    for (
      let token = this.tokens[this.next];
      token && !(token.kind === ')' && depth > 0);
      token = this.tokens[this.next]
    ) {
      if (token.kind === ')') this.fail(token, 'no bracket is open; remove it');
      if (token.kind === 'connector') {
        connectors.push(token);
        runs.push([]);
        this.next++;
      } else if (token.kind === '-')
        this.exclude(token, exact, depth > 0 || (connectors.length > 0 && runs[connectors.length].length === 0));
      else {
        const typed = this.options(exact, depth);
        if (typed) runs[connectors.length].push(typed);
      }
    }
    if (connectors.length === 0)
      return runs[0].length === 0
        ? undefined
        : nodeOf(
            'group',
            runs[0].map(({ node }) => node),
          );
    const [first, ...others] = runs.map((run, i) => this.operandOf(run, connectors[i - 1] ?? connectors[0]));
    return others.reduce(
      (left, right, i) => ({ kind: 'connect', connector: connectors[i].connector, parts: [left, right] }),
      first,
    );
  }

  private operandOf(run: Typed[], connector: Token): Node {
    if (run.length === 0) this.fail(connector, 'it needs a word or a phrase on each side');
    if (run.length === 1) return run[0].node;
    const loose = this.query.slice(run[0].from, run[run.length - 1].to);
    const phrase = JSON.stringify(loose.replace(/["“”„«»]/g, ''));
    const fault = `loose words cannot stand beside ${connector.text}; write ${phrase} for the phrase, or (${loose}) for the words in any order`;
    throw faultAt(this.query, run[0].from, loose, fault);
  }

  private exclude(minus: Token, exact: boolean, isOperand: boolean): void {
    if (isOperand)
      this.fail(
        minus,
        'it drops whole documents, so it cannot be part of a match; put it at the end, or use NOT NEAR/5',
      );
    this.next++;
    const typed = this.options(exact, 0);
    if (typed) this.excluded.push(typed.node);
  }

  private options(exact: boolean, depth: number): Typed | undefined {
    const options = [this.operand(exact, depth)];
    for (let bar = this.tokens[this.next]; bar?.kind === '|'; bar = this.tokens[this.next]) {
      this.next++;
      if (this.tokens[this.next]?.kind === '-') this.exclude(this.tokens[this.next], exact, true);
      options.push(this.operand(exact, depth));
      if (options.includes(undefined)) this.fail(bar, 'it needs a word or a phrase on each side');
    }
    const all = options.filter((option) => option !== undefined);
    return all.length <= 1
      ? all[0]
      : {
          node: nodeOf(
            'either',
            all.map(({ node }) => node),
          ),
          from: all[0].from,
          to: all[all.length - 1].to,
        };
  }

  /** Undefined for punctuation, and where no operand starts. */
  private operand(allExact: boolean, depth: number): Typed | undefined {
    const from = this.tokens[this.next]?.at;
    let exact = allExact;
    // One that stands alone is punctuation.
    for (; this.tokens[this.next]?.kind === '='; this.next++)
      exact ||= /\S/.test(this.query[this.tokens[this.next].at + 1] ?? '');
    const token = this.tokens[this.next];
    if (!token || !['(', 'phrase', 'item'].includes(token.kind)) return undefined;
    this.next++;
    const { text, at } = token;
    if (token.kind === '(') return this.bracket(token, exact, depth + 1, from);
    const isQuoted = token.kind === 'phrase';
    const to = at + text.length + Number(isQuoted);
    if (isQuoted && this.query[to] === '~')
      throw faultAt(this.query, to, '~', 'a sloppy phrase is not supported; drop the quotes and use `within` N');
    const node = isQuoted ? this.items.phrase(text, at, exact) : this.items.item(text, at, exact);
    if (node && wordsIn([node]).length === 0 && !(this.mayBeGaps && lengthOf(node, 'min') > 0)) {
      this.fail(
        token,
        isQuoted
          ? 'a phrase of gaps alone has no searchable word; add a word to it'
          : 'a gap stands only in a phrase, as in "the * of"',
      );
    }
    return node && { node, from: isQuoted && from === at ? at - 1 : from, to };
  }

  private bracket(opening: Token, exact: boolean, depth: number, from: number): Typed | undefined {
    if (depth > LIMITS.nesting)
      throw faultAt(this.query, opening.at, '(', 'brackets nest past the limit of 16', 'limit');
    const node = this.terms(exact, depth);
    const closing = this.tokens[this.next++] ?? this.fail(opening, 'the bracket is not closed; close it or remove it');
    return node && { node, from, to: closing.at + 1 };
  }

  private fail({ text, at }: Token, fault: string): never {
    throw faultAt(this.query, at, text, fault);
  }
}

/** Alternatives of single words count as one, and so does a gap. */
function sizeOf(node: Node): number {
  if (!('parts' in node) || (node.kind === 'either' && node.parts.every(({ kind }) => kind === 'word'))) return 1;
  return node.parts.reduce((sum, part) => sum + sizeOf(part), 0);
}

function checkSize(nodes: Node[]): void {
  const size = nodes.reduce((sum, node) => sum + sizeOf(node), 0);
  if (size > LIMITS.queryWords)
    throw new TrikeyError('limit', `the query has ${size} words, over the limit of 64; shorten it`);
  const words = wordsIn(nodes).length;
  if (words > LIMITS.alternatives) {
    throw new TrikeyError(
      'limit',
      `the query has ${words} words with its alternatives, over the limit of 256; use a wildcard`,
    );
  }
}

/** Loose words or a phrase, of letters that every analyser takes as they are and folds by their case alone. */
const SIMPLE = /^("?)[A-Za-zА-я]{1,255}(?: [A-Za-zА-я]{1,255}){0,63}\1$/;

/** What the parser would give for such a query, in a fifth of the time. */
function parseSimple(query: string, exact: boolean): Node {
  const isPhrase = query[0] === '"';
  const spellings = (isPhrase ? query.slice(1, -1) : query).split(' ');
  const parts: Node[] = [];
  for (let i = 0; i < spellings.length; i++) {
    const spelling = spellings[i];
    parts.push({ kind: 'word', form: spelling.toLowerCase(), spelling, exact, isWildcard: false, literal: undefined });
  }
  return parts.length === 1 ? parts[0] : { kind: isPhrase ? 'sequence' : 'group', parts };
}

export function parseQuery(
  query: string,
  analyser: Analyser,
  { allExact, mayBeGaps = false }: ParseOptions,
): ParsedQuery {
  if (typeof query !== 'string') throw new TrikeyError('invalid', 'the query must be a string');
  const { length } = query;
  if (length > LIMITS.queryLength && (length > 2 * LIMITS.queryLength || [...query].length > LIMITS.queryLength)) {
    throw new TrikeyError('limit', 'the query is over the limit of 4,096 characters; shorten it');
  }
  if (SIMPLE.test(query)) return { root: parseSimple(query, allExact), excluded: [] };
  const parser = new Parser(query, analyser, mayBeGaps);
  const root = parser.terms(allExact, 0);
  const { excluded } = parser;
  checkSize(root ? [root, ...excluded] : excluded);
  if (root) return { root, excluded };
  throw new TrikeyError(
    'invalid',
    excluded.length > 0
      ? 'the query only excludes; add a word to search for'
      : 'the query has no searchable word; a word is made of letters or digits',
  );
}
