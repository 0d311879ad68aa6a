/** The lists of an access in one segment. They are asked for first and opened later, so that many share a round trip. */

import type { Fetcher, Lookup } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Access } from '../plan/access.js';
import type { Occurrences } from '../plan/occurrences.js';
import type { Wildcard } from '../plan/words.js';
import { ListReader, type ListSource } from './list-reader.js';
import { Proposer } from './proposer.js';
import type { UnitsByScope } from './reach.js';
import { readWildcardList } from './wildcard-list.js';

export class WantedLists {
  readonly access: Access;
  /** By union, and then those that are only shown. A wildcard has none. */
  private readonly lookups: (Lookup | undefined)[][] = [];

  constructor(access: Access, { parts }: SegmentReader, fetcher: Fetcher) {
    this.access = access;
    for (let i = 0; i <= access.unions.length; i++) {
      const own: (Lookup | undefined)[] = [];
      for (const { file, key, terms, wildcard } of access.unions[i] ?? access.shown)
        own.push(wildcard < 0 ? fetcher.wantByRange(parts[file], key, terms) : undefined);
      this.lookups.push(own);
    }
  }

  /** After the next `fetch`: whether some union has no list, so that nothing matches. */
  get isEmpty(): boolean {
    const { lookups } = this;
    for (let i = 0; i < lookups.length - 1; i++) if (lookups[i].every((lookup) => lookup && !lookup.list)) return true;
    return false;
  }

  get bytes(): number {
    let bytes = 0;
    for (const own of this.lookups)
      for (const lookup of own) if (lookup?.list) bytes += lookup.list.end - lookup.list.start;
    return bytes;
  }

  /** Reads what `open` needs besides the lists, if that is anything. */
  prepare({ segment, context }: ListSource): Promise<void> | undefined {
    const { words } = this.access.pattern;
    const known = context.occurrences.get(words, segment);
    if (known && words.every(({ wildcard }) => !wildcard)) return undefined;
    const read = async (): Promise<void> => {
      if (!known) await context.occurrences.read(words, [segment]);
      const found = context.occurrences.get(words, segment) as Occurrences[];
      for (const { wildcard: word } of [...this.access.unions.flat(), ...this.access.shown]) {
        if (word < 0) continue;
        found[word].list ??= await readWildcardList(
          words[word].wildcard as Wildcard,
          found[word],
          segment,
          context.fetcher,
        );
      }
    };
    return read();
  }

  open(source: ListSource, units: UnitsByScope): Proposer {
    const { access, lookups } = this;
    const found = source.context.occurrences.get(access.pattern.words, source.segment) as Occurrences[];
    const unions: ListReader[][] = [];
    const readers: ListReader[] = [];
    for (let i = 0; i < lookups.length; i++) {
      const keys = access.unions[i] ?? access.shown;
      const first = readers.length;
      for (let k = 0; k < keys.length; k++) {
        const list = keys[k].wildcard < 0 ? lookups[i][k]?.list : found[keys[k].wildcard].list;
        if (list) readers.push(new ListReader(keys[k], list, lookups[i][k], source));
      }
      if (i < access.unions.length) unions.push(readers.slice(first));
    }
    return new Proposer(access, { unions, readers }, found, units, source);
  }
}
