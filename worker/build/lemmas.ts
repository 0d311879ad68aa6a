/** Builds a lemma file: for each of its terms the document-level, near-stop-word, positional and two-component lists. */

import type { Settings } from '../../common/api/settings.js';
import type { IndexKind } from '../../common/api/types.js';
import { ByteWriter } from '../../common/format/bytes.js';
import { MAX_FREQUENCY, writeFrequencies } from '../../common/format/frequencies.js';
import { DOCUMENT_LEVEL, NEAR_STOP, PAIR, POSITIONAL } from '../../common/format/keys.js';
import type { ListFormats, ListKind } from '../../common/format/list-formats.js';
import { packPostings } from '../../common/format/postings.js';
import { ordinalAt } from '../../common/format/starts.js';
import type { TableWriter } from '../../common/format/table.js';
import { type Arena, heap, type Ints } from '../../common/simd/heap.js';
import type { Batch, Records } from './batch.js';
import { invert } from './invert.js';
import { Kernel } from './kernel.js';
import { NearStopWriter } from './near-stop.js';
import { FrequentPairs, PAIR_SHIFT, pairGroups } from './pairs.js';
import { writeInRuns } from './runs.js';
import { PostingSorter } from './sorter.js';

export class LemmaFileBuilder {
  readonly timeByKind: Partial<Record<IndexKind, number>> = {};
  private readonly table: TableWriter;
  private readonly formats: ListFormats;
  private readonly batch: Batch;
  private readonly arena: Arena;
  private readonly key = new ByteWriter();
  private lapStart = performance.now();
  /** As `invert` gives them. */
  private readonly positions: Ints;
  private readonly ends: Int32Array;

  constructor(table: TableWriter, formats: ListFormats, batch: Batch, file: number, arena: Arena) {
    this.table = table;
    this.formats = formats;
    this.batch = batch;
    this.arena = arena;
    ({ positions: this.positions, ends: this.ends } = invert(batch, file, arena));
    this.lap('positional');
  }

  /** One index after another, as their keys sort. `records` is all of D. */
  build({ maxDistance, omitsRecords }: Settings, records: Records, postingsPerRun: number): void {
    this.writeDocumentLevel();
    if (this.batch.stopLemmas > 0 && !omitsRecords) this.writeNearStop(maxDistance);
    this.writePositional();
    this.writePairs(records, maxDistance, postingsPerRun);
  }

  /** Tells `write` where in `positions` each of these terms' are, if it has any. */
  private eachTerm(
    kind: ListKind,
    first: number,
    end: number,
    write: (term: number, from: number, to: number) => void,
  ): void {
    const { ends } = this;
    for (let term = first; term < end; term++) {
      const from = term > 0 ? ends[term - 1] : 0;
      if (from < ends[term]) write(term, from, ends[term]);
    }
    this.lap(kind);
  }

  private writePositional(): void {
    const { table, formats, positions } = this;
    this.eachTerm('positional', 0, this.ends.length, (term, from, to) => {
      packPostings(table.list, formats.positional, positions.address + 4 * from, positions.address, to - from);
      this.add(table, 'positional', this.keyOf(POSITIONAL, term), to - from);
    });
  }

  private writeDocumentLevel(): void {
    const { table, formats, positions } = this;
    const starts = this.batch.documentStarts;
    const [ordinals, codes] = [this.arena.ints(starts.length), this.arena.ints(starts.length)];
    this.eachTerm('document-level', 0, this.ends.length, (term, from, to) => {
      const { ints } = heap;
      const end = (positions.address >> 2) + to;
      let count = 0;
      for (let at = (positions.address >> 2) + from, ordinal = 0; at < end; count++) {
        const first = at;
        ordinal = ordinalAt(starts, ints[at], ordinal);
        for (const next = starts[ordinal + 1]; at < end && ints[at] < next; ) at++;
        ordinals.set(count, ordinal);
        codes.set(count, Math.min(at - first, MAX_FREQUENCY) - 1);
      }
      writeFrequencies(table.list, formats['document-level'], ordinals.address, codes.address, count);
      this.add(table, 'document-level', this.keyOf(DOCUMENT_LEVEL, term), count);
    });
  }

  private writeNearStop(maxDistance: number): void {
    const { table, formats, batch } = this;
    const writer = new NearStopWriter(batch, maxDistance);
    const first = this.positions.address >> 2;
    this.eachTerm('near-stop-word', batch.stopLemmas, batch.lemmas, (term, from, to) => {
      writer.write(table.list, formats['near-stop-word'], heap.ints.slice(first + from, first + to));
      this.add(table, 'near-stop-word', this.keyOf(NEAR_STOP, term), to - from);
    });
  }

  private writePairs(records: Records, maxDistance: number, postingsPerRun: number): void {
    const { formats, batch, arena, ends } = this;
    const sorter = new PostingSorter(formats['two-component'], batch.lemmas, arena);
    const addTo = (table: TableWriter) => (term: number, partner: number, count: number) =>
      this.add(table, 'two-component', this.keyOf(PAIR, term, partner), count);

    let kernel: Kernel | undefined;
    for (const isFirst of pairGroups(ends.subarray(0, batch.stopLemmas), postingsPerRun / maxDistance)) {
      kernel ??= new Kernel(records, maxDistance, postingsPerRun, arena);
      const own = kernel;
      own.startPairs(isFirst);
      writeInRuns(this.table, formats, 'two-component', {
        gather: () => own.run(),
        write: (table) => sorter.writeOutput(table, own, addTo(table)),
      });
    }
    let frequent: FrequentPairs | undefined;
    this.eachTerm('two-component', batch.stopLemmas, batch.listedLemmas, (term, from, to) => {
      frequent ??= new FrequentPairs(batch, maxDistance, postingsPerRun, arena);
      const pairs = frequent;
      const { positions, values } = pairs;
      let next = from;
      writeInRuns(this.table, formats, 'two-component', {
        gather: () => {
          next = pairs.gather(term, this.positions, next, to);
          return next === to;
        },
        write: (table) =>
          sorter.writeCell(table, term, positions.address, values.address, positions.length, PAIR_SHIFT, addTo(table)),
      });
    });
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

  private add(table: TableWriter, kind: ListKind, key: ByteWriter, count: number): void {
    table.add(kind, key.bytes, key.length, count);
  }

  private lap(kind: ListKind): void {
    const time = performance.now();
    this.timeByKind[kind] = (this.timeByKind[kind] ?? 0) + time - this.lapStart;
    this.lapStart = time;
  }
}
