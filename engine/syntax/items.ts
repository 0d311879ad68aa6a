/** Reads the words, wildcards and gaps of one item or one phrase. */

import { LIMITS } from '../../common/api/limits.js';
import type { Analyser } from '../../common/text/analyser.js';
import { mayStartJoin } from '../../common/text/joins.js';
import { spellingOf } from '../../common/text/words.js';
import { faultAt, type Node, nodeOf } from './syntax.js';

const GAP = /\*\{([^{}]*)\}?/g;
/** A `?` at the end of a word is punctuation. */
const WILD = /\*|\?(?=[?*]*[\p{L}\p{N}*])/gu;

const UNSUPPORTED: [RegExp, string][] = [
  [
    /~\d|[\p{L}\p{N}]~|~\p{L}/u,
    'fuzzy and sloppy syntax (~) is not supported; use a wildcard, or NEAR/5, or loose words with `within` N',
  ],
  [/\^\d/, 'boosts (^) are not supported; remove it'],
  [/^(?:ADJ\/\d+|AROUND\(\d+\))$/, 'this connector is not supported; write NEAR/5 or PRE/5'],
];

export class ItemReader {
  private readonly query: string;
  private readonly analyser: Analyser;

  constructor(query: string, analyser: Analyser) {
    this.query = query;
    this.analyser = analyser;
  }

  /** One of several words is a phrase. Undefined for punctuation. */
  item(text: string, at: number, exact: boolean): Node | undefined {
    const fault = /[~^/(]/.test(text) && UNSUPPORTED.find(([syntax]) => syntax.test(text));
    if (fault) throw faultAt(this.query, at, text, fault[1]);
    const parts = this.partsOf(text, at, exact);
    return parts.length === 0 ? undefined : nodeOf('sequence', parts);
  }

  /** Quoted text is often pasted, so only stars, question marks and bars between words are syntax in it. */
  phrase(text: string, at: number, exact: boolean): Node | undefined {
    const items: Node[] = [];
    let isOption = false;
    for (const { 0: item, index } of text.matchAll(/\||(?:\*\{[^{}]*\}|[^\s|])+/g)) {
      const parts = item === '|' ? [] : this.partsOf(item, at + index, exact || item.startsWith('='));
      if (item === '|') isOption = items.length > 0;
      if (parts.length === 0) continue;
      const options = [...(isOption ? items.splice(-1) : []), nodeOf('sequence', parts)];
      if (isOption && options.some(hasGap))
        throw faultAt(this.query, at + index, item, 'a gap cannot be an alternative; write *{0,1}');
      items.push(nodeOf('either', options));
      isOption = false;
    }
    return items.length === 0 ? undefined : nodeOf('sequence', items);
  }

  private partsOf(text: string, at: number, exact: boolean): Node[] {
    if (!text.includes('*{')) return this.wordsOf(text, at, exact);
    const parts: Node[] = [];
    let from = 0;
    for (const { 0: gap, 1: bounds, index } of text.matchAll(GAP)) {
      parts.push(...this.wordsOf(text.slice(from, index), at + from, exact), this.gapOf(gap, bounds, at + index));
      from = index + gap.length;
    }
    return parts.concat(this.wordsOf(text.slice(from), at + from, exact));
  }

  private gapOf(text: string, bounds: string, at: number): Node {
    const [, least, most] = /^(?:\s*(\d*)\s*,)?\s*(\d+)\s*$/.exec(bounds) ?? [];
    if (most === undefined || !text.endsWith('}'))
      throw faultAt(this.query, at, text, 'write a gap with its fewest and most words, as *{1,3}');
    const [min, max] = [Number(least ?? most), Number(most)];
    if (min > max) throw faultAt(this.query, at, text, `the fewest words come first; write *{${max},${min}}`);
    if (max === 0) throw faultAt(this.query, at, text, 'the gap has no words; remove it');
    if (max > LIMITS.gapWords)
      throw faultAt(this.query, at, text, 'the gap is over the limit of 100 words; use PRE/', 'limit');
    return { kind: 'gap', min, max };
  }

  private wordsOf(text: string, at: number, exact: boolean): Node[] {
    const { analyser } = this;
    // For the scanner, a wildcard's signs are letters.
    const scanned = /[*?]/.test(text) ? text.replace(WILD, 'x') : text;
    const words: Node[] = [];
    let literalEnd = 0;
    for (const scanner = analyser.scan(scanned); scanner.next(); ) {
      const { start, end } = scanner;
      const word = text.slice(start, end);
      const isWildcard = scanned !== text && /[*?]/.test(word);
      if (isWildcard && /^[*?]+$/.test(word)) {
        for (const _ of word.matchAll(/\*/g)) words.push({ kind: 'gap', min: 1, max: 1 });
        continue;
      }
      const form = analyser.formOf(word);
      if (form === undefined) {
        throw faultAt(
          this.query,
          at + start,
          word.slice(0, 40),
          'a word of over 255 characters is not searchable; leave it out',
          'limit',
        );
      }
      const joins =
        analyser.hasSpellings && scanned === text && mayStartJoin(text, end) ? analyser.joinsAt(text, start, end) : [];
      const join = joins.find(({ kind }) => kind === 'literal');
      const whole = join && analyser.formOf(join.spelling);
      const literal = join && whole ? { form: whole, length: join.length } : undefined;
      if (literal) literalEnd = words.length + literal.length;
      words.push({
        kind: 'word',
        form,
        spelling: spellingOf(word),
        exact: exact || words.length < literalEnd,
        isWildcard,
        literal,
      });
    }
    return words;
  }
}

export function hasGap(node: Node): boolean {
  return node.kind === 'gap' || ('parts' in node && node.parts.some(hasGap));
}
