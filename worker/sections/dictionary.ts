/** Writes the three sections of `format/dictionary.ts` from a segment's spellings. */

import { ByteWriter, withRoom } from '../../common/format/bytes.js';
import {
  BETWEEN_SPELLINGS,
  decodeReading,
  formIn,
  SPELLING_PAGE,
  SPELLING_SHIFT,
  spellingIn,
} from '../../common/format/dictionary.js';
import { keyString } from '../../common/format/keys.js';
import { addToSection, pageSuffix } from '../../common/format/sections.js';
import type { TableWriter } from '../../common/format/table.js';

interface Lemma {
  count: number;
  codes: number[];
}

/** There may be millions of spellings, so only those that have a lemma other than their form get an object. */
export class DictionaryWriter {
  private readonly table: TableWriter;
  /** By entry: its key, where that ends, and its code and count. The count is 0 unless its form is one of its lemmas. */
  private readonly keys = new ByteWriter();
  private entries: Int32Array = new Int32Array(3 * 1024);
  private size = 0;
  private readonly lemmas = new Map<string, Lemma>();

  constructor(table: TableWriter) {
    this.table = table;
  }

  /** Keys come in order. `key` and `reading` have one character for each byte. */
  add(key: string, count: number, code: number, reading: string): void {
    const { table, keys } = this;
    table.list.varint(code);
    table.list.latin1(reading);
    addToSection(table, 'dictionary', key, count);

    const form = formIn(key);
    const lemmas = reading === '' ? [form] : decodeReading(form, reading).lemmas;
    for (const lemma of lemmas) {
      if (lemma === form) continue;
      const known = this.lemmas.get(lemma) ?? { count: 0, codes: [] };
      known.count += count;
      known.codes.push(code);
      this.lemmas.set(lemma, known);
    }
    keys.latin1(key);
    this.entries = withRoom(this.entries, 3 * this.size + 3);
    this.entries.set([keys.length, code, lemmas.includes(form) ? count : 0], 3 * this.size++);
  }

  /** These two sections come after the forward index. */
  finish(): void {
    this.writeSpellings();
    this.writeLemmas();
  }

  private key(entry: number): string {
    return keyString(this.keys.bytes, entry > 0 ? this.entries[3 * entry - 3] : 0, this.entries[3 * entry]);
  }

  private writeSpellings(): void {
    const { table, size } = this;
    const byCode = new Int32Array(size + 1);
    for (let entry = 0; entry < size; entry++) byCode[this.entries[3 * entry + 1]] = entry;
    for (let first = 0; first <= size; first += SPELLING_PAGE) {
      const page = Array.from(byCode.subarray(first, first + SPELLING_PAGE), (entry, i) =>
        first + i === 0 ? '' : spellingIn(this.key(entry)),
      );
      table.list.latin1(page.join(BETWEEN_SPELLINGS));
      addToSection(table, 'spellings', pageSuffix(first >> SPELLING_SHIFT), page.length);
    }
  }

  /** Merges the forms that are their own lemmas, which are in order already, with the other lemmas. */
  private writeLemmas(): void {
    const { table, entries, size } = this;
    const others = [...this.lemmas.keys()].sort();
    const formAt = (entry: number): string | undefined => (entry < size ? formIn(this.key(entry)) : undefined);
    for (let entry = 0, other = 0, form = formAt(0); form !== undefined || other < others.length; ) {
      const lemma = form === undefined || others[other] <= form ? others[other++] : form;
      let { count, codes } = this.lemmas.get(lemma) ?? { count: 0, codes: [] };
      for (; form === lemma; form = formAt(++entry)) {
        if (entries[3 * entry + 2] > 0) codes.push(entries[3 * entry + 1]);
        count += entries[3 * entry + 2];
      }
      for (const code of codes) table.list.varint(code);
      if (count > 0) addToSection(table, 'lemmas', lemma, count);
    }
  }
}
