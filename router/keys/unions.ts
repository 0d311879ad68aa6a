/**
 * The ways to cover query words with keys. Each is a union of lists with one promise: every match has a posting in
 * it, and its postings show the match's positions of all the words it covers.
 *
 * A word's lemmas can fall in different classes. A union then gets one more list for each lemma that is not a stop
 * lemma, so the query is never multiplied into one subquery for each choice of lemmas.
 */

import { fileOfTriple, type IndexFile, lastThird, leadsPair } from '../../common/format/index-files.js';
import { NEAR_STOP, PAIR, POSITIONAL, tripleKey } from '../../common/format/keys.js';
import type { ListKind } from '../../common/format/list-formats.js';
import type { Layout } from '../../common/manifest/manifest.js';
import type { Term } from '../query/lexicon.js';
import { GAP, type Pattern, reach } from '../query/pattern.js';

/** Words with more combinations of alternatives than this are covered by keys of fewer components. */
const MAX_KEYS = 128;

export interface QueryKey {
  kind: Exclude<ListKind, 'document-level' | 'boundaries'>;
  key: string;
  file: number;
  /** The key's components, and the query word that each stands for. */
  terms: Term[];
  words: number[];
  /** For near-stop-word records: the words whose stop lemmas a record must hold to be of use. */
  required?: number[];
}

export interface KeyUnion {
  keys: QueryKey[];
  words: number[];
}

/** A word's lemmas as the additional indexes see them. */
interface Classed {
  stops: Term[];
  others: Term[];
  all: Term[];
}

const NONE: Term[] = [];
const isStop = (term: Term): boolean => term.class === 'stop';

function single(kind: 'positional' | 'near-stop-word', term: Term, word: number, required?: number[]): QueryKey {
  const key = (kind === 'positional' ? POSITIONAL : NEAR_STOP) + term.key;
  return { kind, key, file: term.file, terms: [term], words: [word], required };
}

function pair(a: Term, i: number, b: Term, j: number): QueryKey {
  return {
    kind: 'two-component',
    key: PAIR + a.key + b.key,
    file: a.file,
    terms: [a, b],
    words: [i, j],
    required: undefined,
  };
}

/** Where the key of `term` is among `keys`, or else their end. */
function placeOf(keys: QueryKey[], term: Term): number {
  let at = 0;
  while (at < keys.length && keys[at].terms[0] !== term) at++;
  return at;
}

/** Puts the components at `i` and after it in order of FL-number. Equal ones keep their order. */
function orderPair(terms: Term[], words: number[], i: number): void {
  if (terms[i].flNumber <= terms[i + 1].flNumber) return;
  const term = terms[i];
  const word = words[i];
  terms[i] = terms[i + 1];
  words[i] = words[i + 1];
  terms[i + 1] = term;
  words[i + 1] = word;
}

export function positionalUnion({ rows, words }: Pattern, word: number): KeyUnion {
  const { row } = words[word];
  const same: number[] = [];
  for (let i = 0; i < words.length; i++) if (words[i].row === row) same.push(i);
  return { keys: rows[row].terms.map((term) => single('positional', term, word)), words: same };
}

export class UnionMaker {
  private readonly pattern: Pattern;
  private readonly files: IndexFile[];
  private readonly maxDistance: number;
  private readonly tripleBound: number | undefined;
  private readonly stopLemmas: number;
  private readonly classed: Classed[];

  constructor(pattern: Pattern, { files, settings }: Layout, stopLemmas: number) {
    this.pattern = pattern;
    this.files = files;
    this.maxDistance = settings.maxDistance;
    this.tripleBound = settings.tripleBound;
    this.stopLemmas = stopLemmas;
    const byRow = pattern.rows.map(({ keyed: all }): Classed => {
      if (all.length === 1)
        return isStop(all[0]) ? { all, stops: all, others: NONE } : { all, stops: NONE, others: all };
      return { all, stops: all.filter(isStop), others: all.filter((term) => !isStop(term)) };
    });
    this.classed = pattern.words.map(({ row }) => (row === GAP ? { all: [], stops: [], others: [] } : byRow[row]));
  }

  hasStopLemma(word: number): boolean {
    return this.classed[word].stops.length > 0;
  }

  /** The other words that are within MaxDistance of `word` in every match. */
  near(word: number): number[] {
    const near: number[] = [];
    for (let other = 0; other < this.classed.length; other++) {
      if (other === word || this.classed[other].all.length === 0) continue;
      if (this.fits(Math.min(word, other), Math.max(word, other))) near.push(other);
    }
    return near;
  }

  /** For a word without stop lemmas: its records, which cover the words near it that have only stop lemmas. */
  nearStop(word: number, near: number[]): KeyUnion | undefined {
    const required = near.filter((other) => this.classed[other].others.length === 0);
    if (required.length === 0) return undefined;
    const keys = this.classed[word].others.map((term) => single('near-stop-word', term, word, required));
    return { keys, words: [word, ...required] };
  }

  /** For words i < j that are near each other. Undefined where it would use no two-component key. */
  pair(i: number, j: number): KeyUnion | undefined {
    if (this.classed[i].all.length * this.classed[j].all.length > MAX_KEYS) return undefined;
    const keys: QueryKey[] = [];
    // One list for each lemma that some pair leaves to its own.
    const rest: QueryKey[] = [];
    for (const a of this.classed[i].all) {
      for (const b of this.classed[j].all) {
        if ((a.class === 'stop') !== (b.class === 'stop')) {
          const [term, word] = a.class === 'stop' ? [b, j] : [a, i];
          rest[placeOf(rest, term)] = single('near-stop-word', term, word);
        } else if (a.class === 'ordinary' && b.class === 'ordinary') {
          rest[placeOf(rest, a)] ??= single('positional', a, i);
          rest[placeOf(rest, b)] ??= single('positional', b, j);
        } else {
          keys.push(leadsPair(a.flNumber, b.flNumber, this.stopLemmas) ? pair(a, i, b, j) : pair(b, j, a, i));
        }
      }
    }
    if (keys.length === 0 && !(this.hasStopLemma(i) || this.hasStopLemma(j))) return undefined;
    return { keys: rest.length === 0 ? keys : keys.concat(rest), words: [i, j] };
  }

  /** For three words that all have stop lemmas, in any order. Undefined if they can span more than MaxDistance, or lack a key. */
  triple(x: number, y: number, z: number): KeyUnion | undefined {
    const i = Math.min(x, y, z);
    const k = Math.max(x, y, z);
    const words = [i, x + y + z - i - k, k];
    if (!this.fits(i, k)) return undefined;
    if (words.reduce((product, word) => product * this.classed[word].stops.length, 1) > MAX_KEYS) return undefined;
    const keys: QueryKey[] = [];
    for (const a of this.classed[i].stops) {
      for (const b of this.classed[words[1]].stops) {
        for (const c of this.classed[k].stops) {
          const key = this.tripleKeyOf([a, b, c], words.slice());
          if (!key) return undefined;
          keys.push(key);
        }
      }
    }
    for (const word of words)
      for (const term of this.classed[word].others) keys.push(single('near-stop-word', term, word));
    return { keys, words };
  }

  /** Equal lemmas stay in query order, which is the order of their positions wherever the query fixes one. */
  private tripleKeyOf(terms: Term[], words: number[]): QueryKey | undefined {
    orderPair(terms, words, 0);
    orderPair(terms, words, 1);
    orderPair(terms, words, 0);
    const f = terms[0].flNumber;
    const s = terms[1].flNumber;
    if (terms[2].flNumber > lastThird(s, this.tripleBound)) return undefined;
    const key = tripleKey(f, s, terms[2].flNumber);
    return { kind: 'three-component', key, file: fileOfTriple(this.files, f, s), terms, words, required: undefined };
  }

  private fits(i: number, j: number): boolean {
    return reach(this.pattern, i, j) <= this.maxDistance;
  }
}
