/** Builds a lemma file: for each of its terms the document-level, near-stop-word, positional and two-component lists. */

import { LIMITS } from '../../common/api/limits.js';
import type { Settings } from '../../common/api/settings.js';
import type { IndexKind } from '../../common/api/types.js';
import { ByteWriter, withRoom } from '../../common/format/bytes.js';
import { MAX_FREQUENCY, writeFrequencies } from '../../common/format/frequencies.js';
import { DOCUMENT_LEVEL, NEAR_STOP, PAIR, POSITIONAL } from '../../common/format/keys.js';
import type { ListFormats, ListKind } from '../../common/format/list-formats.js';
import { writePostings } from '../../common/format/postings.js';
import { ordinalAt } from '../../common/format/starts.js';
import type { TableWriter } from '../../common/format/table.js';
import { MAX_LEMMAS } from '../../common/text/analyser.js';
import type { Batch } from './batch.js';
import { type FormTables, formTables, IRREGULAR } from './form-tables.js';
import { invert } from './invert.js';
import { writeInRuns } from './runs.js';
import { PostingSorter } from './sorter.js';

/** A pair's value is its second lemma, then the code of one of at most 30 distances. */
const PAIR_SHIFT = 5;
/** For one position. */
const MAX_PAIRS = 2 * LIMITS.maxDistance * MAX_LEMMAS;
const MAX_RECORD_BYTES = 3 * MAX_PAIRS;
const READ_AHEAD = 64;

export class LemmaFileBuilder {
  readonly timeByKind: Partial<Record<IndexKind, number>> = {};
  private readonly table: TableWriter;
  private readonly formats: ListFormats;
  private readonly batch: Batch;
  private readonly settings: Settings;
  private readonly postingsPerRun: number;
  private readonly forms: FormTables;
  private readonly sorter = new PostingSorter();
  private readonly key = new ByteWriter();
  private readonly records = new ByteWriter();
  private positions: Int32Array = new Int32Array(1024);
  private codes: Int32Array = new Int32Array(1024);
  private readonly touched = new Int32Array(1);
  private lapStart = performance.now();

  constructor(table: TableWriter, formats: ListFormats, batch: Batch, settings: Settings, postingsPerRun: number) {
    this.table = table;
    this.formats = formats;
    this.batch = batch;
    this.settings = settings;
    this.postingsPerRun = postingsPerRun;
    this.forms = formTables(batch);
  }

  /** One index after another, as their keys sort. */
  build(file: number): void {
    const { stopLemmas, listedLemmas, lemmas } = this.batch;
    const { positions, ends } = invert(this.batch, file);
    this.lap('positional');
    const write = (kind: ListKind, from: number, to: number, one: (term: number, own: Int32Array) => void): void => {
      for (let term = from; term < to; term++) {
        const start = term > 0 ? ends[term - 1] : 0;
        if (start === ends[term]) continue;
        this.makeRoom(ends[term] - start);
        one.call(this, term, positions.subarray(start, ends[term]));
      }
      this.lap(kind);
    };
    write('document-level', 0, ends.length, this.writeDocumentLevel);
    if (stopLemmas > 0 && !this.settings.omitsRecords) write('near-stop-word', stopLemmas, lemmas, this.writeNearStop);
    write('positional', 0, ends.length, this.writePositional);
    write('two-component', 0, listedLemmas, this.writePairs);
  }

  private writePositional(term: number, own: Int32Array): void {
    writePostings(this.table.list, this.formats.positional, own, own, 0, own.length);
    this.add('positional', this.keyOf(POSITIONAL, term), own.length);
  }

  private writeDocumentLevel(term: number, own: Int32Array): void {
    const { positions: ordinals, codes } = this;
    const starts = this.batch.documentStarts;
    let count = 0;
    for (let i = 0, ordinal = 0; i < own.length; count++) {
      const first = i;
      ordinal = ordinalAt(starts, own[i], ordinal);
      while (i < own.length && own[i] < starts[ordinal + 1]) i++;
      ordinals[count] = ordinal;
      codes[count] = Math.min(i - first, MAX_FREQUENCY) - 1;
    }
    writeFrequencies(this.table.list, this.formats['document-level'], ordinals, codes, count);
    this.add('document-level', this.keyOf(DOCUMENT_LEVEL, term), count);
  }

  private writeNearStop(term: number, own: Int32Array): void {
    const { records, codes: lengths } = this;
    const { slots, slotStarts, slotBytes } = this.forms;
    const { tokens } = this.batch;
    const { maxDistance } = this.settings;
    records.length = 0;
    for (let i = 0; i < own.length; i++) {
      if (i % READ_AHEAD === 0) this.readAhead(own, i);
      records.reserve(MAX_RECORD_BYTES + 4);
      const { view } = records;
      let at = records.length;
      for (let position = own[i] - maxDistance; position <= own[i] + maxDistance; position++) {
        if (position === own[i]) continue;
        const form = tokens[position];
        const slot = slots[form];
        if (slot === IRREGULAR) {
          for (let from = slotStarts[form]; from < slotStarts[form + 1]; from++) view.setUint8(at++, slotBytes[from]);
        } else {
          view.setInt32(at, slot, true);
          at += slot >> 24;
        }
      }
      lengths[i] = at - records.length;
      records.length = at;
    }
    writePostings(this.table.list, this.formats['near-stop-word'], own, lengths, 0, own.length, records.bytes);
    this.add('near-stop-word', this.keyOf(NEAR_STOP, term), own.length);
  }

  private writePairs(term: number, own: Int32Array): void {
    let [next, count] = [0, 0];
    writeInRuns(this.table, this.formats, 'two-component', {
      gather: () => {
        [next, count] = this.gatherPairs(term, own, next);
        return next === own.length;
      },
      write: (table) => this.writeGatheredPairs(table, term, count),
    });
  }

  private writeGatheredPairs(table: TableWriter, term: number, count: number): void {
    const { sorter } = this;
    sorter.sort(this.positions, this.codes, 0, count, PAIR_SHIFT, this.batch.lemmas);
    for (let from = 0, to = 0; from < count; from = to) {
      to = sorter.endOfRun(from, count, PAIR_SHIFT);
      writePostings(table.list, this.formats['two-component'], sorter.positions, sorter.values, from, to);
      const key = this.keyOf(PAIR, term, sorter.values[from] >>> PAIR_SHIFT);
      table.add('two-component', key.bytes, key.length, to - from);
    }
  }

  /** The partners of `term` are those of `leadsPair`. A lemma pairs with itself only forwards. */
  private gatherPairs(term: number, own: Int32Array, first: number): [next: number, count: number] {
    const { tokens, formStarts, formTerms, stopLemmas, lemmas } = this.batch;
    const { maxDistance } = this.settings;
    const { soleLemmas } = this.forms;
    const isStop = term < stopLemmas;
    let count = 0;
    let i = first;
    for (; i < own.length && count < this.postingsPerRun; i++) {
      if (i % READ_AHEAD === 0) this.readAhead(own, i);
      if (count + MAX_PAIRS >= this.codes.length) this.makeRoom(count + MAX_PAIRS + 1);
      const { positions, codes } = this;
      const position = own[i];
      // The codes count up through the distances, so the first MaxDistance of them point backwards.
      for (let code = 0; code < 2 * maxDistance; code++) {
        const backwards = (code - maxDistance) >>> 31;
        const least = isStop ? 0 : term + backwards;
        const greatest = isStop ? term - backwards : lemmas - 1;
        const form = tokens[position + code - maxDistance + 1 - backwards];
        const sole = soleLemmas[form];
        if (sole !== IRREGULAR) {
          positions[count] = position;
          codes[count] = (sole << PAIR_SHIFT) | code;
          count += ~((sole - least) | (greatest - sole)) >>> 31;
          continue;
        }
        for (let at = formStarts[form]; at < formStarts[form + 1]; at++) {
          if (formTerms[at] < least || formTerms[at] > greatest) continue;
          positions[count] = position;
          codes[count++] = (formTerms[at] << PAIR_SHIFT) | code;
        }
      }
    }
    return [i, count];
  }

  /** Touches the words around the next positions in one tight loop, where the cache misses overlap. */
  private readAhead(own: Int32Array, from: number): void {
    const { tokens } = this.batch;
    const { maxDistance } = this.settings;
    let bits = 0;
    for (let i = from, end = Math.min(from + READ_AHEAD, own.length); i < end; i++) {
      bits |= tokens[own[i] - maxDistance] | tokens[own[i] + maxDistance];
    }
    // Stored, or the compiler would drop the loop.
    this.touched[0] = bits;
  }

  private makeRoom(postings: number): void {
    this.positions = withRoom(this.positions, postings);
    this.codes = withRoom(this.codes, postings);
  }

  private keyOf(letter: string, term: number, partner = -1): ByteWriter {
    const { key } = this;
    const { termKeys, termStarts } = this.batch;
    key.length = 0;
    key.byte(letter.charCodeAt(0));
    key.append(termKeys, termStarts[term], termStarts[term + 1]);
    if (partner >= 0) key.append(termKeys, termStarts[partner], termStarts[partner + 1]);
    return key;
  }

  private add(kind: ListKind, key: ByteWriter, count: number): void {
    this.table.add(kind, key.bytes, key.length, count);
  }

  private lap(kind: ListKind): void {
    const time = performance.now();
    this.timeByKind[kind] = (this.timeByKind[kind] ?? 0) + time - this.lapStart;
    this.lapStart = time;
  }
}
