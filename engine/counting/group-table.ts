import { intsOfText, withRoom } from '../../common/format/bytes.js';
import type { Call } from '../collect/call.js';
import { COLUMNS, DOCUMENTS, END_OF_WORDS, FIRST, type GroupsPart, LAST, MATCHES } from '../collect/groups.js';
import { hashOf, KeyTable } from '../collect/key-table.js';
import type { DocumentGroups } from './document-groups.js';

const UNITS_PER_ENTRY = 30;
/** Beside a key's own. */
const INTEGERS_PER_GROUP = 8;

/** One of `of` equal shares of all keys. */
export interface Share {
  index: number;
  of: number;
}

/**
 * Adds up the parts of one or two scans, for a share of the keys. A key is as in a part, but with the vocabulary's
 * numbers for words, and a group of documents for the class.
 */
export class GroupTable {
  readonly keys = new KeyTable();
  /** By scan and group. Only the first scan's documents are counted. */
  readonly matches: Float64Array[] = [new Float64Array(0), new Float64Array(0)];
  documents: Int32Array = new Int32Array(0);
  /** For each group, the last document that it had at the end of a part, and that may go on in the next. From 1. */
  private lasts: Int32Array = new Int32Array(0);
  private key: Int32Array = new Int32Array(16);
  private readonly share: Share;
  private readonly groups: DocumentGroups;
  private readonly call: Call;

  constructor(share: Share, groups: DocumentGroups, call: Call) {
    this.share = share;
    this.groups = groups;
    this.call = call;
  }

  get integers(): number {
    return this.keys.integers + INTEGERS_PER_GROUP * this.keys.size;
  }

  /** Lists a group of documents, whether or not it gets a match. */
  include(group: number): void {
    this.key[0] = group;
    this.find(1);
  }

  /** The parts of one slice come in order. */
  async add(part: GroupsPart, scan: number): Promise<void> {
    const { segment } = part;
    const entries = intsOfText(part.entries);
    const { snapshot, vocabulary, fetcher } = this.call;
    const numbers = entries[0] > 1 ? await vocabulary.numbersIn(snapshot.segments[segment], fetcher) : [];
    const base = snapshot.segments.slice(0, segment).reduce((sum, { info }) => sum + info.documents, 1);
    const ofClass = this.groups.ofClass[segment];
    for (let at = 0; at < entries.length; at += 1 + entries[at] + COLUMNS) {
      const length = entries[at];
      const counts = at + length + 1;
      this.key = withRoom(this.key, length);
      for (let i = 1; i < length; i++) {
        const form = entries[at + 1 + i];
        this.key[i] = form === END_OF_WORDS ? form : numbers[form];
      }
      for (const documentGroup of ofClass[entries[at + 1]]) {
        this.key[0] = documentGroup;
        const group = this.find(length);
        if (group < 0) continue;
        this.matches[scan][group] += entries[counts + MATCHES];
        if (scan > 0) continue;
        this.documents[group] +=
          entries[counts + DOCUMENTS] - Number(this.lasts[group] === base + entries[counts + FIRST]);
        if (entries[counts + LAST] === part.last) this.lasts[group] = base + part.last;
      }
      if (fetcher.budget.spend(UNITS_PER_ENTRY)) await fetcher.budget.renew();
    }
  }

  /** -1 for a key of another share. */
  private find(length: number): number {
    const hash = hashOf(this.key, length);
    // The table's slots go by the low bits.
    if (Math.floor(((hash >>> 0) / 2 ** 32) * this.share.of) !== this.share.index) return -1;
    const group = this.keys.numberOf(this.key, length, hash);
    if (group < this.documents.length) return group;
    this.documents = withRoom(this.documents, group + 16);
    this.lasts = withRoom(this.lasts, this.documents.length);
    for (const scan of this.groups.words.keys())
      this.matches[scan] = withRoom(this.matches[scan], this.documents.length);
    return group;
  }
}
