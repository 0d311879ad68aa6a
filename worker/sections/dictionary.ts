/** Writes the three sections of `format/dictionary.ts` from a segment's spellings. */

import { ByteRanges } from '../../common/analysis/byte-ranges.js';
import { ByteWriter, withRoom } from '../../common/format/bytes.js';
import {
  AFTER_FORM,
  addLemmas,
  BETWEEN_SPELLINGS,
  endOfForm,
  SPELLING_PAGE,
  SPELLING_SHIFT,
} from '../../common/format/dictionary.js';
import { addToSection, pageSuffix } from '../../common/format/sections.js';
import type { TableWriter } from '../../common/format/table.js';

/** What is kept of an entry. */
const [SPELLING_START, SPELLING_END, CODE, COUNT, LEMMAS_END, FIELDS] = [0, 1, 2, 3, 4, 5];

/** There may be millions of spellings, so none gets an object or a string. */
export class DictionaryWriter {
  private readonly table: TableWriter;
  /** The keys and their readings, of which the spellings and the lemmas are ranges. */
  private readonly text = new ByteWriter();
  private readonly lemmas = new ByteRanges();
  private entries: Int32Array = new Int32Array(FIELDS * 1024);
  private size = 0;

  constructor(table: TableWriter) {
    this.table = table;
  }

  /** Keys come in order. One may lack the `AFTER_FORM` at its end. */
  add(key: Uint8Array, count: number, code: number, reading: Uint8Array): void {
    const { table, text } = this;
    const start = text.length;
    const formEnd = start + endOfForm(key, 0, key.length);
    text.append(key);
    if (text.length === formEnd) text.latin1(AFTER_FORM);
    const end = text.length;
    table.list.varint(code);
    table.list.append(reading);
    addToSection(table, 'dictionary', text.bytes.subarray(start, end), count);

    text.append(reading);
    addLemmas(this.lemmas, text.bytes, start, end, end, text.length);
    const at = FIELDS * this.size++;
    const entries = withRoom(this.entries, at + FIELDS);
    entries[at + SPELLING_START] = end > formEnd + 1 ? formEnd + 1 : start;
    entries[at + SPELLING_END] = end > formEnd + 1 ? end : formEnd;
    entries[at + CODE] = code;
    entries[at + COUNT] = count;
    entries[at + LEMMAS_END] = this.lemmas.count;
    this.entries = entries;
  }

  /** These two sections come after the forward index. */
  finish(): void {
    this.writeSpellings();
    this.writeLemmas();
  }

  private writeSpellings(): void {
    const { table, entries, size, text } = this;
    const byCode = new Int32Array(size + 1);
    for (let at = 0; at < FIELDS * size; at += FIELDS) byCode[entries[at + CODE]] = at;
    for (let first = 0; first <= size; first += SPELLING_PAGE) {
      const end = Math.min(first + SPELLING_PAGE, size + 1);
      for (let code = Math.max(1, first); code < end; code++) {
        if (code > first) table.list.latin1(BETWEEN_SPELLINGS);
        table.list.append(text.bytes, entries[byCode[code] + SPELLING_START], entries[byCode[code] + SPELLING_END]);
      }
      addToSection(table, 'spellings', pageSuffix(first >> SPELLING_SHIFT), end - first);
    }
  }

  private writeLemmas(): void {
    const { table, entries, size, text } = this;
    const { ranks, starts, ends } = this.lemmas.rank(text.bytes);
    // A lemma's spellings are linked in a list, from `first` through `next`.
    const first = new Int32Array(starts.length).fill(-1);
    const next = new Int32Array(ranks.length);
    const owners = new Int32Array(ranks.length);
    for (let at = FIELDS * (size - 1), i = ranks.length - 1; i >= 0; i--) {
      while (at > 0 && entries[at - FIELDS + LEMMAS_END] > i) at -= FIELDS;
      owners[i] = at;
      next[i] = first[ranks[i]];
      first[ranks[i]] = i;
    }
    for (let lemma = 0; lemma < first.length; lemma++) {
      let count = 0;
      for (let i = first[lemma]; i >= 0; i = next[i]) {
        table.list.varint(entries[owners[i] + CODE]);
        count += entries[owners[i] + COUNT];
      }
      addToSection(table, 'lemmas', text.bytes.subarray(starts[lemma], ends[lemma]), count);
    }
  }
}
