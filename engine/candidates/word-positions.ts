/** Where each word of a pattern stands around a block's candidates, from the forward index or from the lists read. */

import type { Ints } from '../../common/simd/heap.js';
import { END, kernels } from '../../common/simd/kernels.js';
import type { Access } from '../plan/access.js';
import type { Occurrences } from '../plan/occurrences.js';
import { isJoin, type Word } from '../plan/words.js';
import { codeSetOf } from './code-set.js';
import type { ListReader, ListSource } from './list-reader.js';

/** A list, and which component of its postings is the word; or for a stop lemma in its records, the FL-number. */
interface Source {
  reader: ListReader;
  component: number;
  stop: number;
}

function sourcesOf({ terms, wildcard }: Word, word: number, readers: ListReader[]): Source[] {
  const sources: Source[] = [];
  const own = wildcard && readers.find(({ key }) => key.wildcard === word);
  if (own) sources.push({ reader: own, component: 0, stop: -1 });
  for (const term of terms) {
    const whole = readers.find(({ key }) => key.kind === 'positional' && key.terms[0]?.key === term.key);
    for (const reader of whole ? [whole] : readers) {
      const { kind, terms: components } = reader.key;
      if (kind === 'near-stop-word' && term.class === 'stop')
        sources.push({ reader, component: 0, stop: term.flNumber });
      for (let component = 0; component < components.length; component++)
        if (components[component].key === term.key) sources.push({ reader, component, stop: -1 });
    }
  }
  return sources;
}

export class WordPositions {
  /** By word. Each has only true positions, and all those that decide about a candidate. */
  readonly rows: Ints[] = [];
  /** By word: the address of its set of codes or else 0, and the lists that show it. A positional list is a row as it stands, and has neither. */
  readonly sets: number[] = [];
  private readonly sources: Source[][] = [];
  private readonly leadingWord: number;
  private readonly maxDistance: number;
  private readonly shown: Ints;
  private readonly united: Ints;

  constructor(access: Access, readers: ListReader[], found: Occurrences[], { context, arena }: ListSource) {
    const { words } = access.pattern;
    this.maxDistance = context.settings.maxDistance;
    this.leadingWord = access.leadingWord;
    this.shown = arena.ints();
    this.united = arena.ints();
    for (let word = 0; word < words.length; word++) {
      const isLeading = word === access.leadingWord;
      const isChecked = access.isFromForward[word];
      const sources = (isChecked && !isJoin(words[word])) || isLeading ? [] : sourcesOf(words[word], word, readers);
      // A join that the segment has no list of is nowhere, however it is spelt.
      const set =
        isChecked && (sources.length > 0 || !isJoin(words[word])) ? codeSetOf(found[word].codes as number[], arena) : 0;
      const isList = !set && sources.length === 1 && sources[0].reader.key.kind === 'positional';
      const row = isList ? sources[0].reader.positions : arena.ints();
      if (!set && !isLeading && sources.length === 0) row.seal(0);
      this.rows.push(row);
      this.sets.push(set);
      this.sources.push(isList ? [] : sources);
    }
  }

  /**
   * The stretch around a candidate c is [c + low, c + high], and the leading word is at c + lead. The stretch is held in
   * `forward`, and the lists have been read for it.
   */
  fill(candidates: Ints, lead: number, low: number, high: number, forward: number): void {
    const { rows, shown, united } = this;
    const { address, length } = candidates;
    const room = Math.min(length * (high - low + 1), candidates.at(length - 1) - candidates.at(0) + high - low + 1);
    for (let word = 0; word < rows.length; word++) {
      const row = rows[word];
      const set = this.sets[word];
      const sources = this.sources[word];
      if (set) row.length = kernels.findCodes(forward, address, length, low, high, set, row.reserve(room));
      if (set && sources.length > 0) {
        row.length = kernels.keepNear(row.address, row.length, sources[0].reader.positions.address, 0, 0, row.address);
        continue;
      }
      if (word === this.leadingWord) row.length = kernels.shift(address, lead, 0, END, row.reserve(length));
      for (let i = 0; i < sources.length; i++) {
        this.show(sources[i], i === 0 ? row : shown);
        if (i === 0) continue;
        united.length = kernels.unite(row.address, shown.address, united.reserve(row.length + shown.length));
        row.swap(united);
      }
    }
  }

  private show({ reader, component, stop }: Source, out: Ints): void {
    const { address, length } = reader.positions;
    const codes = reader.codes.address;
    const reach = this.maxDistance;
    if (stop >= 0)
      out.length = kernels.showInRecords(address, codes, length, reach, stop, out.reserve(2 * reach * length));
    else if (component === 0) out.length = kernels.shift(address, 0, 0, END, out.reserve(length));
    else
      out.length = kernels.showComponent(address, codes, length, reader.distances + component - 1, out.reserve(length));
  }
}
