/** Chooses the cheapest access to a pattern, by how often its words occur. */

import { FORWARD_PAGE } from '../../common/format/forward.js';
import { DOCUMENTS_FILE } from '../../common/format/index-files.js';
import { CHUNK } from '../../common/format/postings.js';
import { guessOccurrences } from '../../common/legacy/segments.js';
import type { Layout } from '../../common/manifest/manifest.js';
import type { Scope } from '../syntax/syntax.js';
import type { Access, ScanCost } from './access.js';
import type { PlanContext } from './context.js';
import { KeyMaker, positionalKeys, type QueryKey, singleKey } from './keys.js';
import { type Term, UNLISTED } from './lexicon.js';
import type { Occurrences } from './occurrences.js';
import type { Group, Place, Places } from './places.js';
import { sumOf, withoutScopes } from './tree.js';
import { isJoin, type Word } from './words.js';

/** In nanoseconds. */
const COST = {
  /** Finding a word's list and reading its first block; the same for a key's, which is seldom cached, and a wildcard's. */
  list: 5000,
  key: 12_000,
  form: 2000,
  /** For each posting that is fetched, and each that is decoded, by the kind of its list. */
  fetched: 0.4,
  decoded: { positional: 0.4, 'two-component': 2, 'three-component': 2, 'near-stop-word': 40 },
  merged: 15,
  /** Joining a candidate with one more list. */
  joined: 6,
  /** Checking a candidate in the forward index, each position around it, and a page that has to be read for it. */
  check: 30,
  position: 1.2,
  page: 9000,
};
/** About, in a block of a long list. */
const POSTINGS_PER_BLOCK = 40_000;
const BYTES_PER_POSTING = 2;
/** A query's words stand together far more often than by chance, so a list leaves at least this share of the candidates. */
const LEAST_SHARE_LEFT = 0.05;
/** The share of a key's postings that have their words in order, and in a phrase, for each component after the first. */
const IN_ORDER = 0.6;
const IN_PHRASE = 0.3;
const USUAL_WORDS: Record<Scope, number> = { sentence: 60, paragraph: 300 };

/** Lists that could be read next, with the postings that they have and that can be in a match. */
interface Offer {
  /** The places that they are of, in the order typed; or for alternatives, the best offer of each. */
  places: Place[];
  options: Offer[] | undefined;
  /** `some` keys do not show all their places' words. */
  kind: 'own' | 'records' | 'all' | 'some';
  postings: number;
  useful: number;
  /** Of reading them, and with all that would still have to be done after that. */
  cost: number;
  total: number;
}

export class Chooser {
  private readonly access: Access;
  private readonly words: Word[];
  private readonly places: Places;
  private readonly maker: KeyMaker;
  private readonly maxDistance: number;
  private readonly found: Occurrences[][];
  private readonly segments: number;
  private readonly positions: number;
  /** By word: its occurrences, the lists that have them, and whether the forward index can be asked for it. */
  private readonly counts: number[] = [];
  private readonly lists: number[] = [];
  private readonly hasCodes: boolean[] = [];
  /** Of the stretch around a candidate that decides about it. */
  private readonly width: number;
  private readonly fitsInCache: boolean;
  private candidates: number;
  private best: Offer | undefined;

  /** `found` is by segment and word. */
  constructor(access: Access, places: Places, found: Occurrences[][], { snapshot, fetcher }: PlanContext) {
    const layout = snapshot.manifest.layout as Layout;
    const { words } = access.pattern;
    const { words: width, scopes } = sumOf(access.extent, access.margin);
    this.access = access;
    this.words = words;
    this.places = places;
    this.maker = new KeyMaker(words, places, layout);
    this.maxDistance = layout.settings.maxDistance;
    this.found = found;
    this.segments = found.length;
    this.positions = snapshot.positions;
    this.candidates =
      access.lead === 'joins' ? access.unions[0].length * guessOccurrences(this.positions, UNLISTED) : this.positions;
    this.width = scopes.reduce((sum, scope) => sum + 2 * USUAL_WORDS[scope], 2 * width + 1);
    this.fitsInCache = 4 * snapshot.positions <= fetcher.cache.ringBytes;
    for (let word = 0; word < words.length; word++) {
      let count = 0;
      let lists = 0;
      let hasCodes = true;
      for (const own of found) {
        count += own[word].count;
        lists += own[word].forms?.length ?? words[word].terms.length;
        hasCodes &&= own[word].codes !== undefined;
      }
      this.counts.push(count);
      this.lists.push(lists);
      this.hasCodes.push(hasCodes);
    }
  }

  /** Fills the access in, and adds to `cost`. */
  choose(cost: ScanCost): void {
    const { access, places, words } = this;
    // An index that has all the paper's keys is searched by them first.
    for (let mayCheck = !this.maker.hasRecords; ; mayCheck = true) {
      const offer = this.bestOffer(places.root, mayCheck);
      const isLead = access.unions.length === 0 && access.lead !== 'joins';
      const mustRead = isLead && places.root.places.some(({ word }) => !words[word].wildcard);
      if (!offer || (!mustRead && offer.total >= this.costOfRest(this.candidates, undefined, true))) break;
      const keys = this.take(offer);
      const bytes = BYTES_PER_POSTING * Math.min(offer.postings, this.candidates * POSTINGS_PER_BLOCK);
      if (bytes > cost.bytes) cost.heaviestFile = keys[0].file;
      cost.bytes += bytes;
      cost.work += offer.cost;
      access.unions.push(keys);
      this.candidates = this.leftBy(offer.useful);
      if (isLead && this.isProof(keys)) access.lead = 'proof';
      const word = isLead && offer.places.length === 1 ? offer.places[0].word : -1;
      if (places.all.filter((place) => place.word === word).length === 1 && !words[word].spelt)
        access.leadingWord = word;
    }
    this.finish(cost);
  }

  /** Decides where the words come from that no chosen list shows. */
  private finish(cost: ScanCost): void {
    const { access, words, candidates, hasCodes, counts } = this;
    const { all, root } = this.places;
    const byLists = this.costOfRest(candidates, undefined, false);
    const least = this.costOfRest(candidates, undefined, true);
    const isChecked = least < byLists || words.some(({ spelt }) => spelt);
    for (let word = 0; word < words.length; word++)
      access.isFromForward[word] = isChecked && hasCodes[word] && word !== access.leadingWord;
    for (const place of all) {
      if (place.isShown || (access.isFromForward[place.word] && !isJoin(words[place.word]))) continue;
      const keys = positionalKeys(words[place.word], place);
      if (access.unions.length > 0 && root.places.includes(place)) access.unions.push(keys);
      else access.shown.push(...keys);
      cost.bytes += BYTES_PER_POSTING * Math.min(counts[place.word], candidates * POSTINGS_PER_BLOCK);
      this.show(place.word);
    }
    cost.work += least + COST.joined * candidates;
    if (!isChecked) return;
    access.checks = root.places.filter(({ word, isShown }) => !isShown && hasCodes[word]);
    access.checks.sort((a, b) => counts[a.word] - counts[b.word]);
    // Each page is then fetched once, by whichever query is the first to need it.
    if (this.fitsInCache) return;
    const bytes = 1.5 * Math.min(this.positions, candidates * FORWARD_PAGE);
    if (bytes > cost.bytes) cost.heaviestFile = DOCUMENTS_FILE;
    cost.bytes += bytes;
  }

  /** Of finding the words that neither the chosen lists nor `offer` show: in their own lists, or in the forward index. */
  private costOfRest(candidates: number, offer: Offer | undefined, mayCheck: boolean): number {
    let byLists = 0;
    let unchecked = 0;
    let isNeeded = false;
    for (const place of this.places.all) {
      if (place.isShown || (offer && this.wouldShow(offer, place))) continue;
      const own = this.costOfOwn(place.word, candidates);
      byLists += own;
      if (!this.hasCodes[place.word]) unchecked += own;
      isNeeded ||= this.words[place.word].spelt !== undefined;
    }
    if (!mayCheck || byLists === unchecked) return byLists;
    const checked = Math.min(
      candidates * (COST.check + COST.position * this.width),
      this.positions * COST.position * this.words.length,
    );
    const pages = this.fitsInCache ? 0 : Math.min(candidates, this.positions / FORWARD_PAGE);
    const byChecks = unchecked + checked + COST.page * pages;
    return isNeeded ? byChecks : Math.min(byLists, byChecks);
  }

  private wouldShow({ places, options, kind }: Offer, place: Place): boolean {
    if (options) return options.some((option) => this.wouldShow(option, place));
    const { exact, spelt } = this.words[place.word];
    return (
      !spelt && (kind === 'own' ? places[0].word === place.word : kind !== 'some' && !exact && places.includes(place))
    );
  }

  private costOfOwn(word: number, candidates: number): number {
    const count = this.counts[word];
    const isWildcard = this.words[word].wildcard !== undefined;
    const opening = isWildcard ? COST.form * this.lists[word] + COST.merged * count : COST.list * this.lists[word];
    return opening + this.costOfPostings('positional', count, candidates);
  }

  private costOfPostings(kind: QueryKey['kind'], postings: number, candidates: number): number {
    const fetched = COST.fetched * Math.min(postings, candidates * POSTINGS_PER_BLOCK);
    const decoded = COST.decoded[kind] * Math.min(postings, candidates * CHUNK);
    return fetched + decoded + COST.joined * Math.min(postings, candidates);
  }

  private leftBy(useful: number): number {
    const { candidates } = this;
    if (this.access.unions.length === 0 || candidates === this.positions) return Math.min(useful, candidates);
    return candidates * Math.min(1, LEAST_SHARE_LEFT + (useful * this.width) / this.positions);
  }

  /** It weighs the lists of the rarest place that no chosen list depends on, and those of the group's alternatives. */
  private bestOffer({ places, choices }: Group, mayCheck: boolean): Offer | undefined {
    const { counts } = this;
    const alternatives = choices.map((groups) => groups.map((group) => this.bestOffer(group, mayCheck)));
    this.best = undefined;
    for (const options of alternatives)
      if (options.every((option) => option)) this.weighOptions(options as Offer[], mayCheck);

    let seed = -1;
    let least = Number.POSITIVE_INFINITY;
    for (let i = 0; i < places.length; i++) {
      const { word, isTested } = places[i];
      const size = counts[word] + (this.words[word].wildcard ? (this.lists[word] * COST.form) / COST.check : 0);
      if (!isTested && size < least) [seed, least] = [i, size];
    }
    if (seed < 0) return this.best;
    const { word } = places[seed];
    const own = this.weigh(
      [places[seed]],
      'own',
      counts[word],
      counts[word],
      this.costOfOwn(word, this.candidates),
      mayCheck,
    );
    // No key could gain as much as it takes to weigh them all.
    if (this.maker.hasRecords || own > 1.5 * COST.key * this.segments) this.weighKeys(places, seed, mayCheck);
    return this.best;
  }

  private weighOptions(options: Offer[], mayCheck: boolean): void {
    const sum = (name: 'postings' | 'useful' | 'cost'): number =>
      options.reduce((all, option) => all + option[name], 0);
    const postings = sum('postings');
    const useful = sum('useful');
    const cost = sum('cost');
    this.keepIfBest({ places: [], options, kind: 'own', postings, useful, cost, total: 0 }, mayCheck);
  }

  private weighKeys(places: Place[], seed: number, mayCheck: boolean): void {
    const { words, maxDistance, counts } = this;
    const own = places[seed];
    const near: number[] = [];
    for (let i = 0; i < places.length; i++)
      if (i !== seed && this.places.reach(own, places[i]) <= maxDistance) near.push(i);
    for (let x = 0; x < near.length; x++) {
      const i = Math.min(seed, near[x]);
      const j = Math.max(seed, near[x]);
      this.weighKey(places[i], places[j], undefined, mayCheck);
      for (let y = x + 1; y < near.length; y++) {
        const k = near[y];
        if (this.places.reach(places[near[x]], places[k]) > maxDistance) continue;
        this.weighKey(places[i], places[Math.min(j, k)], places[Math.max(j, k)], mayCheck);
      }
    }

    const { keyed } = words[own.word];
    if (
      !this.maker.hasRecords ||
      keyed.length === 0 ||
      keyed.some((term) => term.kind !== 'lemma' || term.class === 'stop')
    )
      return;
    const isStop = ({ word }: Place): boolean =>
      words[word].keyed.length > 0 && words[word].keyed.every((term) => term.class === 'stop');
    const stops = near.map((i) => places[i]).filter(isStop);
    const count = counts[own.word];
    const cost = COST.list * this.lists[own.word] + this.costOfPostings('near-stop-word', count, this.candidates);
    if (stops.length > 0) this.weigh([own, ...stops], 'records', count, count, cost, mayCheck);
  }

  private weighKey(a: Place, b: Place, c: Place | undefined, mayCheck: boolean): void {
    const { words, places } = this;
    const x = words[a.word].keyed;
    const y = words[b.word].keyed;
    const z = c && words[c.word].keyed;
    const kind = this.maker.keysOf(x, y, z);
    if (kind === 'none') return;
    const own = c ? [a, b, c] : [a, b];
    let share = 1;
    for (let i = 1; i < own.length; i++)
      share *= own[i].phrase === own[i - 1].phrase ? IN_PHRASE : places.isBefore(own[i - 1], own[i]) ? IN_ORDER : 1;
    const { counts, maker } = this;
    let postings = this.byChance(counts[a.word], counts[b.word], c && counts[c.word]);
    let lists = x.length * y.length * (z ? z.length : 1);
    let useful = postings * share;
    // Only then can some of the lists be other than keys of so many components.
    if (kind === 'some') {
      const keys = maker.unionOf(own);
      [postings, useful, lists] = [0, 0, keys.length];
      for (const { terms } of keys) {
        const [first, second, third] = terms.map((term) => this.countOf(term, own));
        const size = terms.length > 1 ? this.byChance(first, second, third) : first;
        postings += size;
        useful += terms.length > 1 ? size * share ** ((terms.length - 1) / (own.length - 1)) : size;
      }
    }
    const opening = (maker.hasRecords ? COST.list : COST.key) * lists * this.segments;
    const merging = lists > 1 ? COST.joined * Math.log2(lists) * Math.min(useful, this.candidates * CHUNK) : 0;
    const cost =
      opening + merging + this.costOfPostings(c ? 'three-component' : 'two-component', postings, this.candidates);
    this.weigh(own, kind, postings, useful, cost, mayCheck);
  }

  /** The postings of a key whose lemmas occur so often. */
  private byChance(first: number, second: number, third: number | undefined): number {
    const pairs = (2 * this.maxDistance * first * second) / this.positions;
    return third === undefined ? pairs : (1.2 * this.maxDistance * pairs * third) / this.positions;
  }

  private countOf(term: Term, places: Place[]): number {
    const { word } = places.find((place) => this.words[place.word].keyed.includes(term)) as Place;
    const index = this.words[word].terms.indexOf(term);
    return index < 0 ? this.counts[word] : this.found.reduce((sum, own) => sum + own[word].counts[index], 0);
  }

  private weigh(
    places: Place[],
    kind: Offer['kind'],
    postings: number,
    useful: number,
    cost: number,
    mayCheck: boolean,
  ): number {
    if (this.best && cost >= this.best.total) return cost;
    return this.keepIfBest({ places, options: undefined, kind, postings, useful, cost, total: 0 }, mayCheck);
  }

  private keepIfBest(offer: Offer, mayCheck: boolean): number {
    offer.total = offer.cost + this.costOfRest(this.leftBy(offer.useful), offer, mayCheck);
    if (!this.best || offer.total < this.best.total) this.best = offer;
    return offer.total;
  }

  /** Returns the offer's keys, and notes what they say of its places. */
  private take(offer: Offer): QueryKey[] {
    const { places, options } = offer;
    if (options) return options.flatMap((option) => this.take(option));
    const word = this.words[places[0].word];
    for (const place of places) place.isTested = true;
    if (places.length === 1) {
      if (!word.spelt) this.show(places[0].word);
      return positionalKeys(word, places[0]);
    }
    for (const place of places) place.isShown ||= this.wouldShow(offer, place);
    if (offer.kind === 'records') return word.keyed.map((term) => singleKey('near-stop-word', term, places[0]));
    return this.maker.unionOf(places);
  }

  private show(word: number): void {
    for (const place of this.places.all) if (place.word === word) place.isShown = place.isTested = true;
  }

  private isProof(keys: QueryKey[]): boolean {
    const tree = withoutScopes(this.access.pattern.tree);
    const { all } = this.places;
    if (keys.length > 1 || all.length < 2 || keys[0].terms.length !== all.length) return false;
    if (tree.kind !== 'sequence' && tree.kind !== 'window' && tree.kind !== 'near') return false;
    return tree.operands.every(({ kind }) => kind === 'word') && all.every(({ isShown }) => isShown);
  }
}
