/** Random texts, settings and queries, thick with the cases that are hard for an index. */
import type { Document, IndexSettings } from '../../common/api/types.js';
import type { Random } from '../seeds.js';
import { valuesOf } from './filters.js';
import { randomTree } from './operators.js';

/** Many share a lemma with others, or have several: `saw`, `leaves`, `left`, `стали`. */
const COMMON = `the of saw a see leaves was leave is left leaf and seen стали be сталь saws стать found find rose rise
  founded better good well roses Darcy's darcy café cafe ёж еж 日 本 1812 Mr`.split(/\s+/);
/** Other spellings, in pairs with the words that find them. */
const SPELLINGS =
  `to-morrow tomorrow to morrow don't not do l'orage orage U.S.C. usc a.m. am C++ c 2.5 2-5 12,000 12000 e-mail email
  t-he a-s as in-to into in хлѣбъ хлеб Straße strasse ha-ha haha ha cannot can`.split(/\s+/);
const PARTIES = ['Whig', 'whig', 'Tory', 'Föderalist', '12', '9'];
const SEPARATORS = [' ', ' ', ' ', ' ', ', ', '. ', '\n', '-', '-\n', ' — ', ' 🙂 ', '! ', '\n\n', ' ', ' '];

export function randomVocabulary(random: Random): string[] {
  const common = COMMON.map((word, i) => ({ word, at: i + random.integer(0, 25) })).sort((a, b) => a.at - b.at);
  const rare = random.many(random.pick([0, 30, 600]), (i) => `w${i}`);
  const words = common.slice(0, random.pick([4, 12, 40, 40])).map(({ word }) => word);
  const from = random.integer(0, SPELLINGS.length);
  for (const word of [...SPELLINGS, ...SPELLINGS].slice(from, from + random.pick([0, 8, 8, 30]))) {
    words.splice(random.integer(1, words.length), 0, word);
  }
  return [...words, ...rare];
}

export function randomText(random: Random, vocabulary: string[], words: number): string {
  const spell = (word: string) => (random.chance(0.1) ? word.toUpperCase() : word);
  return random.many(words, () => spell(random.zipf(vocabulary)) + random.pick(SEPARATORS)).join('');
}

/** Enough text to choose the counts by, in which these words are the commonest, in this order. */
export function sampleRanking(words: string[]): () => string[] {
  const least = Math.ceil(100_000 / words.length);
  return () => words.map((word, rank) => `${word} `.repeat(least + words.length - rank));
}

function randomFields(random: Random) {
  return {
    [random.pick(['year', 'Year'])]: random.pick([1900, 1901, 999, -3.5, '1900', 'unknown']),
    ...(random.chance(0.7) && { party: random.pick(PARTIES) }),
    ...(random.chance(0.3) && { tags: random.many(random.integer(0, 3), () => random.pick(PARTIES)) }),
  };
}

/** About the fields that these documents have. */
export function randomConditions(random: Random, documents: Document[]): string[] {
  const names = ['year', 'PARTY', 'tags', 'id', 'title'].filter((name) =>
    documents.some((each) => valuesOf(each, name).length),
  );
  return random.many(names.length > 0 ? random.pick([1, 1, 2]) : 0, () => {
    const sign = random.pick(['=', '=', '!=', '~', '<', '<=', '>', '>=']);
    const value = () => random.pick([...PARTIES, 'foderalist', '1900', '1000', '5', random.pick(documents).id]);
    return random.pick(names) + sign + random.many(/[<>]/.test(sign) ? 1 : random.integer(1, 3), value).join('|');
  });
}

export function randomDocument(random: Random, vocabulary: string[], id: string, words: number): Document {
  return {
    id,
    text: randomText(random, vocabulary, words),
    ...(random.chance(0.3) && { rank: random.pick([0.25, 0.5, 1]) }),
    ...(random.chance(0.2) && { title: `Title of ${id}` }),
    ...(random.chance(0.8) && { fields: randomFields(random) }),
  };
}

/** About `words` words in all, in documents from empty to several pieces long. Ids are not in the order of adding. */
export function randomDocuments(random: Random, vocabulary: string[], words: number): Document[] {
  const documents: Document[] = [];
  for (let left = words; left > 0; ) {
    const length = Math.min(left, random.integer(0, random.pick([2, 8, 8, 40, 40, 200, words / 4])));
    documents.push(randomDocument(random, vocabulary, `${random.integer(0, 99)}/${documents.length}`, length));
    left -= length;
  }
  return documents;
}

export function randomSettings(random: Random): IndexSettings {
  return {
    language: random.pick(['auto', 'auto', 'auto', 'en', 'ru', 'none'] as const),
    maxDistance: random.pick([2, 3, 4, 5, 5, 7, 9, 15]),
    stopCount: random.pick([0, 1, 2, 4, 8, 8, 16, 300, 700]),
    frequentCount: random.pick([0, 1, 4, 10, 2100]),
    postings: random.pick(['compact', 'full'] as const),
  };
}

/** Half of all queries take their words from one place in a text, so that long ones match too. */
export function randomWords(random: Random, vocabulary: string[], documents: Document[]): () => string {
  const text = (random.chance(0.5) && random.pick(documents)?.text.match(/[\p{L}\p{N}']+/gu)) || [];
  let at = random.integer(0, text.length);
  return () => {
    const next = text[at++] ?? random.zipf(vocabulary);
    return text[at] && vocabulary.includes(next + text[at]) ? next + text[at++] : next;
  };
}

function plainQuery(random: Random, nextWord: () => string, vocabulary: string[]) {
  let words = 0;
  const word = () => {
    const next = nextWord();
    words += next.match(/[\p{L}\p{N}']+/gu).length;
    return (random.chance(0.08) ? '=' : '') + next;
  };
  const phrase = (length: number) => {
    const kept = random.integer(0, length - 1);
    const terms = random.many(length, word).map((term, i) => (i !== kept && random.chance(0.15) ? '*' : term));
    return `${random.chance(0.05) ? '=' : ''}"${terms.join(' ')}"`;
  };
  const terms = random.chance(0.2)
    ? [phrase(random.pick([2, 3, 3, 4, 6, 9, 20, 40]))]
    : random.many(random.pick([1, 2, 2, 3, 3, 3, 4, 5]), () => {
        if (random.chance(0.3)) nextWord();
        return random.chance(0.15) ? phrase(random.integer(2, 3)) : word();
      });
  if (random.chance(0.3)) terms.reverse();
  const least = words - 1;
  if (random.chance(0.15))
    terms.push(`-${random.chance(0.4) ? random.pick(vocabulary) : phrase(random.integer(2, 4))}`);
  return { query: terms.join(' '), within: Math.min(1000, least + random.pick([0, 1, 2, 3, 5, 14, 30, 70, 1000])) };
}

function operatorQuery(random: Random, nextWord: () => string) {
  const trees = random.many(random.pick([1, 1, 1, 2]), (i) => randomTree(random, nextWord, random.pick([1, 1, 2]) - i));
  const dropped = random.many(Number(random.chance(0.1)), () => randomTree(random, nextWord, 1));
  const query = [...trees.map(({ text }) => text), ...dropped.map(({ text }) => `-${text}`)].join(' ');
  const words = Math.max(trees[0].words + (trees[1]?.words ?? 0), dropped[0]?.words ?? 0);
  // Only a bar or a connector makes brackets group.
  const isGrouped = /[|/]/.test(query.replace(/"[^"]*"/g, '')) || !query.includes('(');
  if (words > 16 || !isGrouped) return operatorQuery(random, nextWord);
  return { query, within: words - 1 + random.pick([0, 1, 3, 8]) };
}

export function randomQuery(random: Random, vocabulary: string[], documents: Document[], operators = 0.4) {
  const nextWord = randomWords(random, vocabulary, documents);
  const { query, within } = random.chance(operators)
    ? operatorQuery(random, nextWord)
    : plainQuery(random, nextWord, vocabulary);
  const options = {
    within: random.chance(0.4) ? undefined : within,
    ordered: random.chance(0.3),
    scope: random.chance(0.15) ? random.pick(['sentence', 'paragraph'] as const) : undefined,
    exact: random.chance(0.07),
    matchCase: random.chance(0.07),
    matchAccents: random.chance(0.07),
    where: random.chance(0.2) ? randomConditions(random, documents) : undefined,
  };
  return { query, options };
}
