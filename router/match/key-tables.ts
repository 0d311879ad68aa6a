/** Works out once for a query how each chosen key's postings are to be read. */
import type { IndexSettings } from '../../common/api/types.js';
import { type DistanceCodes, keyCodes } from '../../common/format/distances.js';
import { signatureOfLemma } from '../../common/format/near-stop.js';
import type { QueryKey } from '../keys/unions.js';
import type { Term } from '../query/lexicon.js';
import { needsForms, type Pattern, reach } from '../query/pattern.js';
import { scratch } from './scratch.js';

const RULED_OUT = 65_535;

/** How to read the postings of a key of one, two or three components. */
export interface KeyTable {
  distances: DistanceCodes;
  /** By code: the posting's span, or more than any window if the query's order rules it out. */
  spans: Int32Array;
  /** The rows that each component marks. */
  rows: [number[], number[], number[]];
  /** Whether every posting within the window is a match of the whole pattern. */
  isWhole: boolean;
}

/** How to read near-stop-word records. */
export interface RecordTable {
  maxDistance: number;
  /** The rows that the posting's own lemma marks. */
  rows: number[];
  /** The query's stop lemmas: FL-numbers, the rows that each marks, and the bits of `required` that each supplies. */
  stops: number[];
  stopRows: number[][];
  supplies: number[];
  required: number;
  /** For each required word: the signatures of its lemmas, of which a record must have one. */
  signatures: number[];
  /** A bit for each stop lemma's FL-number modulo 32, which rules most lemmas out at once. */
  filter: number;
}

/** The least and greatest distance from word i to word j, in a query that fixes their order. */
function distanceRange(pattern: Pattern, i: number, j: number): [number, number] {
  return i < j ? [j - i, reach(pattern, i, j)] : [-reach(pattern, j, i), j - i];
}

/**
 * Only where the order of all the key's words is fixed. Otherwise two of them with one lemma could stand for each
 * other's components, and a posting that looks out of place might be needed.
 */
function spansFor(pattern: Pattern, words: number[], { second, third, spans }: DistanceCodes): Int32Array {
  const { phrase } = pattern.words[words[0]];
  const isFixed = pattern.ordered || words.every((word) => pattern.words[word].phrase === phrase);
  if (words.length === 1 || !isFixed) return spans;
  const [secondFrom, secondTo] = distanceRange(pattern, words[0], words[1]);
  const [thirdFrom, thirdTo] = words.length > 2 ? distanceRange(pattern, words[0], words[2]) : [0, 0];
  const [betweenFrom, betweenTo] =
    words.length > 2 ? distanceRange(pattern, words[1], words[2]) : [-secondTo, -secondFrom];
  const allowed = scratch(spans.length);
  for (let code = 0; code < spans.length; code++) {
    const between = third[code] - second[code];
    const fits =
      second[code] >= secondFrom &&
      second[code] <= secondTo &&
      third[code] >= thirdFrom &&
      third[code] <= thirdTo &&
      between >= betweenFrom &&
      between <= betweenTo;
    allowed[code] = fits ? spans[code] : RULED_OUT;
  }
  return allowed;
}

function keyTable(pattern: Pattern, { terms, words }: QueryKey, { maxDistance, postings }: IndexSettings): KeyTable {
  const { single, pair, triple } = keyCodes(maxDistance, postings);
  const distances = [single, pair, triple][terms.length - 1];
  const rows: KeyTable['rows'] = [terms[0].rows, terms[1]?.rows ?? [], terms[2]?.rows ?? []];
  // With a phrase among loose words, `spans` does not know all the order that the pattern asks for.
  const knowsOrder = pattern.ordered || pattern.phrases.length === words.length;
  const isWhole = words.length === pattern.words.length && knowsOrder && !needsForms(pattern);
  return { distances, spans: spansFor(pattern, words, distances), rows, isWhole };
}

function recordTable(pattern: Pattern, { terms, required = [] }: QueryKey, maxDistance: number): RecordTable {
  const has = (lemmas: Term[], stop: Term): boolean => lemmas.some(({ flNumber }) => flNumber === stop.flNumber);
  const stops: Term[] = [];
  for (const { lemmas } of pattern.rows) {
    for (const lemma of lemmas) if (lemma.class === 'stop' && !has(stops, lemma)) stops.push(lemma);
  }
  // At most 2·MaxDistance ≤ 30 words are near one word, so each has a bit.
  const supplies = stops.map((stop) =>
    required.reduce(
      (bits, word, bit) => (has(pattern.rows[pattern.words[word].row].lemmas, stop) ? bits | (1 << bit) : bits),
      0,
    ),
  );
  return {
    maxDistance,
    rows: terms[0].rows,
    stops: stops.map((stop) => stop.flNumber),
    stopRows: stops.map((stop) => stop.rows),
    supplies,
    required: (1 << required.length) - 1,
    signatures: required.map((word) =>
      pattern.rows[pattern.words[word].row].lemmas.reduce((bits, { flNumber }) => bits | signatureOfLemma(flNumber), 0),
    ),
    filter: stops.reduce((bits, stop) => bits | (1 << stop.flNumber), 0),
  };
}

export function tableOf(pattern: Pattern, key: QueryKey, settings: IndexSettings): KeyTable | RecordTable {
  return key.kind === 'near-stop-word'
    ? recordTable(pattern, key, settings.maxDistance)
    : keyTable(pattern, key, settings);
}
