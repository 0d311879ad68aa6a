/** Random texts, settings and queries, thick with the cases that are hard for an index. */
import type { Document, IndexSettings } from '../../common/api/types.js';
import type { Random } from '../seeds.js';

/** Many share a lemma with others, or have several: `saw`, `leaves`, `left`, `стали`. */
const COMMON = `the of saw a see leaves was leave is left leaf and seen стали be сталь saws стать found find rose rise
  founded better good well roses Darcy's darcy café cafe ёж еж 日 本 1812`.split(/\s+/);
const SEPARATORS = [' ', ' ', ' ', ' ', ', ', '. ', '\n', '-', ' — ', ' 🙂 '];

export function randomVocabulary(random: Random): string[] {
  const common = COMMON.map((word, i) => ({ word, at: i + random.integer(0, 25) })).sort((a, b) => a.at - b.at);
  const rare = random.many(random.pick([0, 30, 600]), (i) => `w${i}`);
  return [...common.slice(0, random.pick([4, 12, 40, 40])).map(({ word }) => word), ...rare];
}

export function randomText(random: Random, vocabulary: string[], words: number): string {
  const spell = (word: string) => (random.chance(0.05) ? word.toUpperCase() : word);
  return random.many(words, () => spell(random.zipf(vocabulary)) + random.pick(SEPARATORS)).join('');
}

export function randomDocument(random: Random, vocabulary: string[], id: string, words: number): Document {
  return {
    id,
    text: randomText(random, vocabulary, words),
    ...(random.chance(0.3) && { rank: random.pick([0.25, 0.5, 1]) }),
    ...(random.chance(0.2) && { title: `Title of ${id}` }),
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
export function randomQuery(random: Random, vocabulary: string[], documents: Document[]) {
  const text = (random.chance(0.5) && random.pick(documents)?.text.match(/[\p{L}\p{N}']+/gu)) || [];
  let at = random.integer(0, text.length);
  let words = 0;
  const word = () => {
    words++;
    return (random.chance(0.08) ? '=' : '') + (text[at++] ?? random.zipf(vocabulary));
  };
  const phrase = (length: number) => {
    const kept = random.integer(0, length - 1);
    const terms = random.many(length, word).map((term, i) => (i !== kept && random.chance(0.15) ? '*' : term));
    return `${random.chance(0.05) ? '=' : ''}"${terms.join(' ')}"`;
  };
  const terms = random.chance(0.2)
    ? [phrase(random.pick([2, 3, 3, 4, 6, 9, 20, 40]))]
    : random.many(random.pick([1, 2, 2, 3, 3, 3, 4, 5]), () => {
        at += random.pick([0, 0, 1]);
        return random.chance(0.15) ? phrase(random.integer(2, 3)) : word();
      });
  if (random.chance(0.3)) terms.reverse();
  const least = words - 1;
  if (random.chance(0.15))
    terms.push(`-${random.chance(0.4) ? random.pick(vocabulary) : phrase(random.integer(2, 4))}`);
  const options = {
    within: random.chance(0.4) ? undefined : Math.min(1000, least + random.pick([0, 1, 2, 3, 5, 14, 30, 70, 1000])),
    ordered: random.chance(0.3),
    exact: random.chance(0.07),
  };
  return { query: terms.join(' '), options };
}
