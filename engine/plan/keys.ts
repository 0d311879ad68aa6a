/**
 * The keys that say where some places of a pattern are. Each function gives a union of lists with one promise: every
 * match has a posting in it.
 *
 * A word's lemmas can fall in different classes. A union then gets one more list for each lemma that has no key with the
 * others, so the query is never multiplied into one subquery for each choice of lemmas.
 */

import { DOCUMENTS_FILE, fileOfTriple, lastThird, leadsPair } from '../../common/format/index-files.js';
import { NEAR_STOP, PAIR, POSITIONAL, tripleKey } from '../../common/format/keys.js';
import type { ListKind } from '../../common/format/list-formats.js';
import { type Layout, stopLemmaCount } from '../../common/manifest/manifest.js';
import type { Term } from './lexicon.js';
import type { Place, Places } from './places.js';
import type { Word } from './words.js';

/** Words with more combinations of alternatives than this get keys of fewer components. */
const MAX_KEYS = 128;

export interface QueryKey {
  kind: Exclude<ListKind, 'document-level' | 'boundaries'>;
  key: string;
  file: number;
  terms: Term[];
  /** For the lists of all of a wildcard's forms as one: its word. Otherwise -1. */
  wildcard: number;
  /** The least and greatest distance from a match's start to the first component. */
  earliest: number;
  latest: number;
  /** Of a posting that can be in a match: those of `measureCodes` if there are any, and its greatest span. */
  bounds: number[] | undefined;
  span: number;
}

const isStop = (term: Term): boolean => term.class === 'stop';

export function singleKey(
  kind: 'positional' | 'near-stop-word',
  term: Term,
  place: Pick<Place, 'earliest' | 'latest'>,
): QueryKey {
  const key = (kind === 'positional' ? POSITIONAL : NEAR_STOP) + term.key;
  const { earliest, latest } = place;
  return { kind, key, file: term.file, terms: [term], wildcard: -1, earliest, latest, bounds: undefined, span: 0 };
}

export function positionalKeys({ terms, wildcard }: Word, { word, earliest, latest }: Place): QueryKey[] {
  if (!wildcard) return terms.map((term) => singleKey('positional', term, { earliest, latest }));
  return [
    {
      kind: 'positional',
      key: '',
      file: DOCUMENTS_FILE,
      terms,
      wildcard: word,
      earliest,
      latest,
      bounds: undefined,
      span: 0,
    },
  ];
}

export class KeyMaker {
  readonly hasRecords: boolean;
  private readonly words: Word[];
  private readonly places: Places;
  private readonly layout: Layout;
  private readonly stopLemmas: number;

  constructor(words: Word[], places: Places, layout: Layout) {
    this.words = words;
    this.places = places;
    this.layout = layout;
    this.stopLemmas = stopLemmaCount(layout);
    this.hasRecords = this.stopLemmas > 0 && !layout.settings.omitsRecords;
  }

  /**
   * Whether two places or three, which are within MaxDistance of each other, have a key for every choice of their lemmas,
   * for some, or for none.
   */
  keysOf(a: Term[], b: Term[], c: Term[] | undefined): 'all' | 'some' | 'none' {
    const choices = a.length * b.length * (c ? c.length : 1);
    let keys = 0;
    for (let i = 0; i < choices && choices <= MAX_KEYS; i++) {
      const x = a[i % a.length];
      const y = b[((i / a.length) | 0) % b.length];
      if (c ? this.hasTriple(x, y, c[(i / a.length / b.length) | 0]) : this.hasPair(x, y)) keys++;
    }
    return keys === 0
      ? 'none'
      : keys === choices || (this.hasRecords && !(c && this.layout.settings.tripleBound))
        ? 'all'
        : 'some';
  }

  /** The places are in the order typed. */
  unionOf(places: Place[]): QueryKey[] {
    const { words } = this;
    const a = words[places[0].word].keyed;
    const b = words[places[1].word].keyed;
    const c = places.length > 2 ? words[places[2].word].keyed : undefined;
    const keys: QueryKey[] = [];
    const add = (key: QueryKey): void => {
      const isSame = (other: QueryKey): boolean =>
        other.key === key.key &&
        other.earliest === key.earliest &&
        other.latest === key.latest &&
        other.span === key.span &&
        `${other.bounds}` === `${key.bounds}`;
      if (!keys.some(isSame)) keys.push(key);
    };
    const addOwn = (term: Term, place: Place, isBesideStop: boolean): void => {
      if (!isStop(term)) add(singleKey(isBesideStop && this.hasRecords ? 'near-stop-word' : 'positional', term, place));
    };
    for (const x of a) {
      for (const y of b) {
        if (c) for (const z of c) if (isStop(x) && isStop(y) && isStop(z)) add(this.tripleKey([x, y, z], places));
        if (!c && this.hasPair(x, y)) add(this.pairKey(x, y, places[0], places[1]));
        else if (!c) {
          addOwn(x, places[0], isStop(y));
          addOwn(y, places[1], isStop(x));
        }
      }
    }
    for (let i = 0; c && i < 3; i++) for (const term of words[places[i].word].keyed) addOwn(term, places[i], true);
    return keys;
  }

  private hasPair(a: Term, b: Term): boolean {
    return isStop(a) === isStop(b) && (a.class !== 'ordinary' || b.class !== 'ordinary');
  }

  private hasTriple(a: Term, b: Term, c: Term): boolean {
    const t = Math.max(a.flNumber, b.flNumber, c.flNumber);
    const s = a.flNumber + b.flNumber + c.flNumber - t - Math.min(a.flNumber, b.flNumber, c.flNumber);
    return t < this.stopLemmas && t <= lastThird(s, this.layout.settings.tripleBound);
  }

  private pairKey(a: Term, b: Term, i: Place, j: Place): QueryKey {
    return leadsPair(a.flNumber, b.flNumber, this.stopLemmas)
      ? this.keyOf('two-component', PAIR + a.key + b.key, a.file, [a, b], [i, j])
      : this.keyOf('two-component', PAIR + b.key + a.key, b.file, [b, a], [j, i]);
  }

  /**
   * Equal lemmas stay in the order typed, which is that of their positions wherever the query fixes one. Three that have no
   * key get that of the two rarer.
   */
  private tripleKey(terms: Term[], typed: Place[]): QueryKey {
    const places = typed.slice();
    for (let step = 0; step < 3; step++) {
      const i = step & 1;
      if (terms[i].flNumber <= terms[i + 1].flNumber) continue;
      terms.splice(i, 2, terms[i + 1], terms[i]);
      places.splice(i, 2, places[i + 1], places[i]);
    }
    if (!this.hasTriple(terms[0], terms[1], terms[2])) return this.pairKey(terms[1], terms[2], places[1], places[2]);
    const f = terms[0].flNumber;
    const s = terms[1].flNumber;
    const t = terms[2].flNumber;
    return this.keyOf('three-component', tripleKey(f, s, t), fileOfTriple(this.layout.files, f, s), terms, places);
  }

  /**
   * Distances are bounded only where the order of all the places is fixed. Otherwise two of them with one lemma could
   * stand for each other's components, and a posting that looks out of place might be needed.
   */
  private keyOf(kind: QueryKey['kind'], key: string, file: number, terms: Term[], own: Place[]): QueryKey {
    const { places } = this;
    const a = own[0];
    const b = own[1];
    const c = own.length > 2 ? own[2] : a;
    const span = Math.max(places.reach(a, b), places.reach(a, c), places.reach(b, c));
    let { earliest, latest } = a;
    let bounds: number[] | undefined;
    if (places.isBefore(a, b) && places.isBefore(a, c)) {
      bounds = [];
      for (let i = 0; i < 3; i++) {
        const from = i < 2 ? a : b;
        const to = i > 0 ? c : b;
        const least = to.earliest - from.earliest;
        if (least < 0) bounds.push(-places.reach(from, to), least);
        else bounds.push(least, places.reach(from, to));
      }
    } else {
      for (let i = 1; i < own.length && terms[i].key === terms[0].key; i++) {
        earliest = Math.min(earliest, own[i].earliest);
        latest = Math.max(latest, own[i].latest);
      }
    }
    return { kind, key, file, terms, wildcard: -1, earliest, latest, bounds, span };
  }
}
