/**
 * Turns what was typed into a tree. As much as can be is one pattern, which is found by its keys; operators do the rest.
 *
 * A pattern of several phrases gives one match for each start. As an operand it must give them all, so there it only says
 * where to look.
 */
import { TrikeyError } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import type { Lexicon } from './lexicon.js';
import { joinPattern, type Pattern, signatureOf, toPattern } from './pattern.js';
import { lengthOf, matchedParts, type Node, type QueryWord, type Scope } from './syntax.js';
import { anyWords, around, either, leaf, type Query, type Reach, scoped, sequence } from './tree.js';
import type { ResolvedWord } from './words.js';

/** What one position can be: any of these words, or for a gap anything. */
type Slot = ResolvedWord[] | undefined;
type Connection = Extract<Node, { kind: 'connect' }>;

export interface Shape {
  within: number | undefined;
  ordered: boolean;
  scope: Scope | undefined;
}

const hasJoins = (slot: Slot): boolean => slot?.some(({ joins }) => joins.length > 0) ?? false;
const isDefined = <T>(value: T | undefined): value is T => value !== undefined;

export class Compiler {
  private readonly words: Map<QueryWord, ResolvedWord>;
  private readonly lexicon: Lexicon;
  private readonly shape: Shape;

  constructor(words: Map<QueryWord, ResolvedWord>, lexicon: Lexicon, shape: Shape) {
    this.words = words;
    this.lexicon = lexicon;
    this.shape = shape;
  }

  compile(node: Node, isOperand: boolean): Query {
    const slots = this.slotsOf([node]);
    if (slots) return this.pattern([slots], true, 0, () => this.spelledOut(slots), false);
    switch (node.kind) {
      case 'either':
        return either(node.parts.map((part) => this.compile(part, isOperand)));
      case 'group':
        return this.group(node, isOperand);
      case 'connect':
        return this.connection(node, isOperand);
      case 'sequence':
        return this.sequence(node.parts, isOperand);
      default:
        return this.sequence([node], isOperand);
    }
  }

  /** The documents that hold all of a node's words. A repeated word must be there as often. */
  anywhere(node: Node): Query {
    const flatten = (part: Node): Node[] =>
      part.kind === 'word' || part.kind === 'either' ? [part] : matchedParts(part).flatMap(flatten);
    const parts = flatten(node);
    const keys = parts.map((part) => this.slotOf(part)?.map(signatureOf).sort().join('\n'));
    const operands = parts.map((part, i) =>
      keys[i] === undefined
        ? either(matchedParts(part).map((option) => this.anywhere(option)))
        : this.compile(part, false),
    );
    const counts = keys.map((key) => (key === undefined ? 1 : keys.filter((other) => other === key).length));
    return { kind: 'all', operands, counts };
  }

  /** The words that are scored and explained, each by itself. */
  wordsOf(node: Node): Pattern {
    const slotsIn = (part: Node): Slot[] =>
      'parts' in part ? matchedParts(part).flatMap(slotsIn) : [part.kind === 'word' ? this.slotOf(part) : undefined];
    return toPattern([slotsIn(node)], this.lexicon, true);
  }

  /** What loose words must fit. */
  windowOf(node: Node): Reach {
    const { within, scope } = this.shape;
    if (within === undefined) {
      const [words, { maxDistance }] = [lengthOf(node, 'max'), this.lexicon.settings];
      return scope ?? Math.min(LIMITS.window, words > maxDistance ? 2 * (words - 1) : maxDistance);
    }
    const words = lengthOf(node, 'min');
    if (within >= words - 1) return within;
    throw new TrikeyError(
      'invalid',
      `a window of ${within} is too small for ${words} words; use \`within\` ${words - 1} or more`,
    );
  }

  private slotOf(node: Node): ResolvedWord[] | undefined {
    if (node.kind === 'word') return [this.words.get(node) as ResolvedWord];
    const isPlain = (part: Node): part is QueryWord => part.kind === 'word' && !part.isWildcard && !part.literal;
    return node.kind === 'either' && node.parts.every(isPlain)
      ? node.parts.map((part) => this.words.get(part) as ResolvedWord)
      : undefined;
  }

  /** If these nodes, one after another, are a phrase of a fixed length with a word in it. */
  private slotsOf(nodes: Node[]): Slot[] | undefined {
    const slots: Slot[] = [];
    for (const node of nodes.length === 1 && nodes[0].kind === 'sequence' ? nodes[0].parts : nodes) {
      const slot = this.slotOf(node);
      if (slot) slots.push(slot);
      else if (node.kind === 'gap' && node.min === node.max) for (let i = 0; i < node.min; i++) slots.push(undefined);
      else return undefined;
    }
    return slots.length <= LIMITS.queryWords && slots.some(isDefined) ? slots : undefined;
  }

  /** Each node as a phrase, if all are and a pattern can hold them with this much slack. */
  private phrasesOf(
    nodes: Node[][],
    slack: (words: number) => number,
  ): { phrases: Slot[][]; slack: number } | undefined {
    const phrases = nodes.map((parts) => this.slotsOf(parts));
    if (!phrases.every(isDefined)) return undefined;
    const words = phrases.reduce((sum, { length }) => sum + length, 0);
    return words <= LIMITS.queryWords && words - 1 + slack(words) <= LIMITS.window
      ? { phrases, slack: slack(words) }
      : undefined;
  }

  /** One for each length. */
  private joinsOf(slots: Slot[]): Query[] {
    const joins = slots.flatMap((slot) => slot?.flatMap((word) => word.joins) ?? []);
    return [...new Set(joins.map(([, length]) => length))].map((length) => {
      const lemmas = new Set(joins.filter((join) => join[1] === length).map(([lemma]) => lemma));
      return leaf(
        joinPattern(
          Array.from(lemmas, (lemma) => this.lexicon.join(lemma, length)),
          length,
        ),
      );
    });
  }

  /** A phrase in all its spellings. The words between those that have joins stay together, and so keep their keys. */
  private spelledOut(slots: Slot[]): Query {
    const parts: Query[] = [];
    for (let from = 0, to = 1; from < slots.length; from = to++) {
      if (!hasJoins(slots[from])) while (to < slots.length && !hasJoins(slots[to])) to++;
      const run = slots.slice(from, to);
      if (!run.some(isDefined)) parts.push(anyWords(run.length));
      else parts.push(either([leaf(toPattern([run], this.lexicon, true)), ...this.joinsOf(run)]));
    }
    return sequence(parts);
  }

  /**
   * The pattern finds the matches whose words take one position each. The few others are looked for around the joins, as
   * matches of `whole`, which says the same by operators.
   */
  private pattern(
    phrases: Slot[][],
    ordered: boolean,
    slack: number,
    whole: () => Query,
    isOperand: boolean,
    isFilled = false,
  ): Query {
    const pattern = toPattern(phrases, this.lexicon, ordered);
    pattern.window += slack;
    const plain = leaf(pattern);
    const joins = phrases.some((slots) => slots.some(hasJoins)) ? this.joinsOf(phrases.flat()) : [];
    if (isOperand) return around(either([plain, ...joins]), whole(), true);
    const matches: Query = isFilled ? { kind: 'filled', operands: [plain] } : plain;
    if (joins.length === 0 || pattern.words.length === 1) return either([matches, ...joins]);
    return either([matches, around(either(joins), whole(), false)]);
  }

  /** One gap of varying length is the slack between two phrases in order. */
  private sequence(parts: Node[], isOperand: boolean): Query {
    const whole = (): Query => {
      const operands: Query[] = [];
      for (let from = 0, to = 1; from < parts.length; from = to++) {
        while (to < parts.length && this.slotsOf(parts.slice(from, to + 1))) to++;
        const [slots, part] = [this.slotsOf(parts.slice(from, to)), parts[from]];
        if (slots) operands.push(this.spelledOut(slots));
        else operands.push(part.kind === 'gap' ? { ...part, operands: [] } : this.compile(part, true));
      }
      return sequence(operands);
    };
    const at = parts.findIndex((part) => part.kind === 'gap' && part.min < part.max);
    const gap = parts[at];
    if (gap?.kind !== 'gap') return whole();
    const found = this.phrasesOf(
      [[...parts.slice(0, at), { ...gap, max: gap.min }], parts.slice(at + 1)],
      () => gap.max - gap.min,
    );
    return found ? this.pattern(found.phrases, true, found.slack, whole, isOperand, true) : whole();
  }

  private group(node: Node, isOperand: boolean): Query {
    const { ordered } = this.shape;
    const parts = matchedParts(node);
    const reach = this.windowOf(node);
    const whole = (): Query => {
      const keys = parts.map((part, i) => (ordered ? undefined : this.keyOf(part)) ?? i);
      const firsts = [...parts.keys()].filter((i) => keys.indexOf(keys[i]) === i);
      const counts = firsts.map((i) => keys.filter((key) => key === keys[i]).length);
      const window: Query = {
        kind: 'window',
        reach,
        ordered,
        counts,
        operands: firsts.map((i) => this.operand(parts[i])),
      };
      return typeof reach === 'number' ? window : scoped(window, reach);
    };
    const found =
      typeof reach === 'number' &&
      this.phrasesOf(
        parts.map((part) => [part]),
        (words) => reach - words + 1,
      );
    return found ? this.pattern(found.phrases, ordered, found.slack, whole, isOperand) : whole();
  }

  private connection({ connector, parts }: Connection, isOperand: boolean): Query {
    const operands = (): Query[] => parts.map((part) => this.operand(part));
    if (!('distance' in connector)) {
      return scoped({ kind: 'near', reach: connector.how, ordered: false, operands: operands() }, connector.how);
    }
    const { how, distance } = connector;
    if (how === 'not-near') return { kind: 'not-near', distance, operands: operands() };
    const ordered = how === 'pre';
    const whole = (): Query => ({ kind: 'near', reach: distance, ordered, operands: operands() });
    const found = this.phrasesOf(
      parts.map((part) => [part]),
      () => distance - 1,
    );
    return found ? this.pattern(found.phrases, ordered, found.slack, whole, isOperand) : whole();
  }

  private operand(node: Node): Query {
    const slots = this.slotsOf([node]);
    return slots ? this.spelledOut(slots) : this.compile(node, true);
  }

  /** The same for phrases that match alike. */
  private keyOf(node: Node): string | undefined {
    return this.slotsOf([node])
      ?.map((slot) => slot?.map((word) => signatureOf(word) + word.joins).join('|'))
      .join('\n');
  }
}
