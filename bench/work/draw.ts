/** Draws queries from places in the text, so each has a match and words come up as often as they are written. */
import { NO_WORD, type Words } from './corpus.js';

export interface Query {
  class: string;
  query: string;
  within?: number;
  ordered?: boolean;
  /**
   * What is asked for, if not the top hits and the number of matching documents. With `defaults` each engine gives its
   * ordinary first page: Trikey's has snippets, and Lucene's count is only a lower bound.
   */
  work?: 'documents' | 'defaults' | 'count' | 'fillers' | 'sorted' | 'collocates';
  /** The right count, where a query file gives it. */
  expected?: number;
}

interface Recipe {
  /** The fewest and the most words. */
  length: [number, number];
  /** `mixed` has at least one stop word and one other. */
  words: 'stop' | 'content' | 'mixed' | 'any';
  /** The words are picked from a stretch of this span. Without it they are a phrase. */
  within?: number;
  ordered?: true;
  work?: Query['work'];
  /** Puts operators among the words. `another` gives a word from elsewhere. */
  write?(words: string[], another: () => string, random: (bound: number) => number): string;
}

const quoted = (words: string[]): string => `"${words.join(' ')}"`;

const OPERATOR_RECIPES = {
  'or-near': {
    length: [3, 3],
    words: 'stop',
    within: 5,
    write: ([a, b, c], another) => `${a}|${another()} ${b} ${c}|${another()}`,
  },
  'prefix-phrase': {
    length: [3, 3],
    words: 'any',
    write: ([a, b, c], _, random) => `"${a} ${b} ${c.slice(0, 2 + random(3))}*"`,
  },
  'suffix-near': {
    length: [3, 3],
    words: 'any',
    within: 5,
    write(words) {
      const [longest, ...others] = words.toSorted((a, b) => b.length - a.length);
      return `*${longest.slice(-4)} ${others.join(' ')}`;
    },
  },
  'gap-phrase': { length: [4, 6], words: 'any', write: (words) => quoted([words[0], '*{1,3}', ...words.slice(-2)]) },
  'phrase-near-phrase': {
    length: [8, 35],
    words: 'any',
    write: (words, _, random) =>
      `${quoted(words.slice(0, 2))} ${['NEAR', 'PRE'][random(2)]}/${words.length - random(4)} ${quoted(words.slice(-3))}`,
  },
  'not-near': {
    length: [2, 2],
    words: 'any',
    write: (words, another, random) => `${quoted(words)} NOT NEAR/${2 + random(8)} ${another()}`,
  },
} satisfies Record<string, Recipe>;

const RECIPES = {
  'stop-phrase': { length: [3, 5], words: 'stop' },
  'stop-near': { length: [3, 5], words: 'stop', within: 5 },
  'stop-ordered': { length: [3, 4], words: 'stop', within: 5, ordered: true },
  'stop-pair': { length: [2, 2], words: 'stop', within: 5 },
  'mixed-near': { length: [2, 5], words: 'mixed', within: 5 },
  'content-near': { length: [2, 3], words: 'content', within: 5 },
  'long-phrase': { length: [7, 14], words: 'any' },
  'wide-near': { length: [2, 4], words: 'any', within: 12 },
  'any-phrase': { length: [2, 5], words: 'any' },
  'any-near': { length: [2, 5], words: 'any', within: 5 },
  ...OPERATOR_RECIPES,
  'count-stop-near': { length: [3, 5], words: 'stop', within: 5, work: 'count' },
  'count-stop-phrase': { length: [3, 5], words: 'stop', work: 'count' },
  fillers: { length: [4, 4], words: 'stop', work: 'fillers', write: (words) => quoted(words.with(1, '*')) },
  'sorted-page': { length: [2, 4], words: 'stop', work: 'sorted' },
  'phrase-collocates': { length: [2, 4], words: 'stop', work: 'collocates' },
  'word-collocates': { length: [1, 1], words: 'stop', work: 'collocates' },
} satisfies Record<string, Recipe>;

export type QueryClass = keyof typeof RECIPES;

/** Drawn with no regard to which words are stop words, for comparing settings that change just that. */
export const NEUTRAL_CLASSES: QueryClass[] = ['any-phrase', 'any-near'];
export const OPERATOR_CLASSES = Object.keys(OPERATOR_RECIPES) as QueryClass[];
export const CLASSES = (Object.keys(RECIPES) as QueryClass[]).filter(
  (name) => !NEUTRAL_CLASSES.includes(name) && !OPERATOR_CLASSES.includes(name) && !('work' in RECIPES[name]),
);

/** A small corpus may have too few places for a class, and then yields fewer queries. */
const PLACES_TRIED = 2000;

/** Whole numbers below a bound, from a 32-bit linear congruential generator's high bits. */
export function seeded(seed: string): (bound: number) => number {
  let state = 0;
  for (const character of seed) state = Math.imul(state ^ character.charCodeAt(0), 0x01000193) + 1;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

export class QueryDrawer {
  private readonly words: Words;
  private readonly stops: Set<string>;

  constructor(words: Words, stopWords: string[]) {
    this.words = words;
    this.stops = new Set(stopWords);
  }

  /** Distinct queries. A smaller `count` gives the first of those that a larger one gives. */
  draw(name: QueryClass, count: number, seed: string): Query[] {
    const recipe: Recipe = RECIPES[name];
    const {
      within,
      ordered,
      write = (words: string[]) => (within === undefined ? quoted(words) : words.join(' ')),
    } = recipe;
    const [fewest, most] = recipe.length;
    const random = seeded(`${seed} ${name}`);
    const pick = (length: number): string[] | undefined => {
      let picked: string[] | undefined;
      for (let tries = 0; !picked && tries < PLACES_TRIED; tries++) picked = this.pick(recipe, length, random);
      return picked;
    };
    const texts = new Set<string>();
    for (let draws = 0; texts.size < count && draws < 4 * count; draws++) {
      // The length is fixed before the place, or short queries would crowd out those that few places allow.
      const length = fewest + random(most - fewest + 1);
      const picked = pick(length);
      if (picked) texts.add(write(picked, () => (pick(1) ?? picked)[0], random));
    }
    return [...texts].map((query) => ({ class: name, query, within, ordered, work: recipe.work }));
  }

  private pick(recipe: Recipe, length: number, random: (bound: number) => number): string[] | undefined {
    const { tokens, forms } = this.words;
    const start = random(this.words.length);
    const stretch = tokens.subarray(start, start + (recipe.within === undefined ? length : recipe.within + 1));
    if (stretch.includes(NO_WORD)) return undefined;
    const fits = (word: string): boolean =>
      recipe.words === 'any' || recipe.words === 'mixed' || this.stops.has(word) === (recipe.words === 'stop');
    const kept = Array.from(stretch, (form) => forms[form]).filter(fits);
    if (kept.length < length) return undefined;
    while (kept.length > length) kept.splice(random(kept.length), 1);
    if (recipe.words === 'mixed' && new Set(kept.map((word) => this.stops.has(word))).size < 2) return undefined;
    if (recipe.within === undefined || recipe.ordered) return kept;
    return Array.from({ length }, () => kept.splice(random(kept.length), 1)[0]);
  }
}
