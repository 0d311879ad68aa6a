/** Counts, collocates and the order of lines, from the model's matches. */
import { meets, valuesOf } from './filters.js';
import type { Model } from './index.js';
import { endOf, linesOf, startOf } from './matches.js';

const WORD_KEYS = ['match', 'gap', 'left', 'right'];
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const formsOf = (words) => words.map(({ form }) => form);
const rankOf = (key) => (key === null ? 2 : Number(typeof key === 'string'));

function compare(a, b): number {
  if (Array.isArray(a))
    return a.map((key, i) => (i < b.length ? compare(key, b[i]) : 1)).find(Boolean) ?? a.length - b.length;
  return rankOf(a) - rankOf(b) || (typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b);
}

function fieldValues(document, key: string) {
  const [name, step] = key.replace(/^document$/, 'id').split('/');
  const items = valuesOf(document, name).flat();
  const values = step
    ? items.filter((item) => !Number.isNaN(Number(item))).map((item) => Math.floor(item / step) * step)
    : items;
  return values.length > 0 ? [...new Set(values)].sort(compare) : [null];
}

function wordValue(key: string, words, match): string {
  if (key === 'gap') return formsOf(match.gaps.map((at) => words[at])).join(' ');
  if (key === 'match') return formsOf(words.slice(startOf(match), endOf(match) + 1)).join(' ');
  return words[key === 'left' ? startOf(match) - 1 : endOf(match) + 1]?.form ?? '';
}

const product = (lists) =>
  lists.reduce((all, list) => all.flatMap((start) => list.map((item) => [...start, item])), [[]]);

/** 2·Σ O·ln(O/E) over the cells of a table. */
function logLikelihood(given: number[][]): number {
  const table = given.map((row) => row.map((cell) => Math.max(0, cell)));
  const expected = (i, j) => (sum(table[i]) * (table[0][j] + table[1][j])) / sum(table.flat());
  return 2 * sum(table.flatMap((row, i) => row.map((cell, j) => cell && cell * Math.log(cell / expected(i, j)))));
}

/** Each document that the filter leaves, with its lines. */
async function subcorpus(model: Model, query: string, options) {
  const { found } = await model.scan(query, options);
  return [...model.entries.values()]
    .filter(({ document }) => (options.where ?? []).every((condition) => meets(document, condition)))
    .map((entry) => ({ ...entry, lines: linesOf(found.find((each) => each.entry === entry)?.matches ?? []) }));
}

function frequencyOf(entries) {
  const [matches, words] = ['lines', 'words'].map((list) => sum(entries.map((entry) => entry[list].length)));
  const documents = entries.filter(({ lines }) => lines.length > 0).length;
  return { matches, documents, words, perMillion: words && (matches * 1e6) / words };
}

/** Groups come in no order. */
export async function countOf(model: Model, query: string, options) {
  const { by = [], against } = options;
  const sides = [await subcorpus(model, query, options)];
  if (against) sides.push(await subcorpus(model, query, { ...options, where: against }));
  const fields = by.filter((key) => !WORD_KEYS.includes(key));
  const tallies = new Map();
  const tallyOf = (key) =>
    tallies.get(JSON.stringify(key)) ??
    tallies.set(JSON.stringify(key), { key, ids: [[], []] }).get(JSON.stringify(key));
  for (const [side, entries] of by.length > 0 ? sides.entries() : []) {
    for (const { document, words, lines } of entries) {
      const keysOf = (line) =>
        product(by.map((key) => (fields.includes(key) ? fieldValues(document, key) : [wordValue(key, words, line)])));
      if (fields.length === by.length) keysOf(undefined).forEach(tallyOf);
      for (const key of lines.flatMap(keysOf)) tallyOf(key).ids[side].push(document.id);
    }
  }
  const groups = [...tallies.values()].map(({ key, ids }) => {
    const isIn = ({ document }) =>
      by.every((name, i) => !fields.includes(name) || fieldValues(document, name).includes(key[i]));
    const [words, otherWords] = sides.map((entries) => frequencyOf(entries.filter(isIn)).words);
    const [a, b] = [ids[0].length, ids[1].length];
    const unsigned =
      against &&
      logLikelihood([
        [a, words - a],
        [b, otherWords - b],
      ]);
    return {
      key,
      matches: a,
      documents: new Set(ids[0]).size,
      ...(fields.length > 0 && { words, perMillion: words && (a * 1e6) / words }),
      ...(against && {
        againstMatches: b,
        logLikelihood: a / words < b / otherWords ? -unsigned : unsigned,
        logRatio: words && otherWords && Math.log2((a || 0.5) / words) - Math.log2((b || 0.5) / otherWords),
      }),
    };
  });
  return {
    ...frequencyOf(sides[0]),
    totalGroups: groups.length,
    groups,
    ...(against && { against: frequencyOf(sides[1]) }),
  };
}

/** Collocates come in no order. */
export async function collocatesOf(model: Model, query: string, options) {
  const { left = 5, right = 5, minCount = 3, measure = 'logdice', scope } = options;
  const entries = await subcorpus(model, query, options);
  const near = entries.flatMap(({ words, lines }) =>
    lines.flatMap((line) =>
      [
        ...words.slice(Math.max(0, startOf(line) - left), startOf(line)),
        ...words.slice(endOf(line) + 1).slice(0, right),
      ].filter((word) => !scope || word[scope] === words[startOf(line)][scope]),
    ),
  );
  const [inWindows, inAll] = [formsOf(near), formsOf(entries.flatMap(({ words }) => words))];
  const [{ matches }, W, N] = [frequencyOf(entries), inWindows.length, inAll.length];
  const collocates = [...new Set(inWindows)].flatMap((word) => {
    const [O, f] = [inWindows, inAll].map((forms) => forms.filter((form) => form === word).length);
    const E = (W * f) / N;
    const score = {
      logdice: 14 + Math.log2((2 * O) / (matches + f)),
      mi: Math.log2(O / E),
      t: (O - E) / Math.sqrt(O),
      ll:
        (O < E ? -1 : 1) *
        logLikelihood([
          [O, W - O],
          [f - O, N - W - f + O],
        ]),
      count: O,
    }[measure];
    return O >= minCount ? { word, count: O, frequency: f, score } : [];
  });
  return { matches, positions: W, words: N, totalCollocates: collocates.length, collocates };
}

/** The places of the lines, as `id:position`. */
export async function sortedLines(model: Model, query: string, options): Promise<string[]> {
  const keyOf = ({ document, words }, line) =>
    ({
      left: () => formsOf(words.slice(0, startOf(line)).slice(-8).reverse()),
      match: () => formsOf(words.slice(startOf(line), endOf(line) + 1)),
      right: () => formsOf(words.slice(endOf(line) + 1).slice(0, 8)),
    })[options.sort]?.() ?? (options.sort ? fieldValues(document, options.sort).slice(0, 1) : []);
  return (await subcorpus(model, query, options))
    .flatMap((entry) =>
      entry.lines.map((line) => ({ key: keyOf(entry, line), place: `${entry.document.id}:${startOf(line)}` })),
    )
    .sort((a, b) => compare(a.key, b.key))
    .map(({ place }) => place);
}

export { compare as compareKeys };
