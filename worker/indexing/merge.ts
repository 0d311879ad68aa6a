/** Merges one index file of several segments, and leaves out the dropped documents. */
import type { IndexSettings } from '../../common/api/types.js';
import { ByteWriter, withRoom } from '../../common/format/bytes.js';
import { DocumentTable, encodeDocuments, ordinalAt } from '../../common/format/document-table.js';
import { denseFrequency, isDense, writeFrequencies } from '../../common/format/frequencies.js';
import type { IndexFile } from '../../common/format/index-files.js';
import { compareKeys, documentOfPiece, kindOfLemmaKey } from '../../common/format/keys.js';
import { type Extent, type ListFormats, type ListKind, listFormats } from '../../common/format/list-formats.js';
import { CHUNK, ChunkDecoder, writePostings } from '../../common/format/postings.js';
import { TableScanner, type TableWriter } from '../../common/format/table.js';
import type { Cut, MergedSegment } from '../../common/jobs/job.js';
import { buildDocuments } from './stored.js';

export interface MergeInput {
  file: number;
  holds: IndexFile['holds'];
  settings: IndexSettings;
  segments: MergedSegment[];
  /** Each segment's part of the file. */
  parts: Uint8Array[];
  dropped: number[];
  result: Extent;
}

/** Moves the positions, or ordinals, of a segment to their places in the merged segment. */
class Renumbering {
  /** How many the segment keeps. */
  readonly kept: number;
  /** Alternately where a kept run and a cut start. */
  private readonly edges: Int32Array;
  /** By kept run: what to add. */
  private readonly shifts: Int32Array;

  constructor(size: number, cuts: Cut[], offset: number) {
    this.edges = Int32Array.from([0, ...cuts.flatMap(([start, length]) => [start, start + length])]);
    this.shifts = new Int32Array(cuts.length + 1).fill(offset);
    cuts.forEach(([, length], i) => {
      this.shifts[i + 1] = this.shifts[i] - length;
    });
    this.kept = size + this.shifts[cuts.length] - offset;
  }

  /** -1 for a value that is cut. */
  of(value: number): number {
    const run = this.edges.length === 1 ? 0 : ordinalAt(this.edges, value, 0);
    return run & 1 ? -1 : value + this.shifts[run >> 1];
  }
}

interface OpenSegment {
  scanner: TableScanner;
  formats: ListFormats;
  positions: Renumbering;
  ordinals: Renumbering;
}

/** The postings of one key, gathered from the segments in order. */
class MergedList {
  count = 0;
  private positions: Int32Array = new Int32Array(CHUNK);
  private codes: Int32Array = new Int32Array(CHUNK);
  private readonly payloads = new ByteWriter();
  private readonly decoder = new ChunkDecoder();

  append({ scanner, formats, positions: byPosition, ordinals }: OpenSegment, kind: ListKind): void {
    const format = formats[kind];
    const renumbering = kind === 'document-level' ? ordinals : byPosition;
    this.positions = withRoom(this.positions, this.count + scanner.count);
    this.codes = withRoom(this.codes, this.count + scanner.count);
    const { positions, codes } = this;
    if (kind === 'document-level' && isDense(scanner)) {
      for (let ordinal = 0; ordinal < format.universe; ordinal++) {
        const frequency = denseFrequency(scanner, ordinal);
        if (frequency === 0 || renumbering.of(ordinal) < 0) continue;
        positions[this.count] = renumbering.of(ordinal);
        codes[this.count++] = frequency - 1;
      }
      return;
    }
    const decoder = this.decoder.open(scanner, format);
    let count = this.count;
    for (let chunk = 0; chunk < decoder.chunks; chunk++) {
      const end = count + decoder.decode(chunk, positions, codes, count);
      for (let i = count, payload = decoder.payloadStart; i < end; i++) {
        const position = renumbering.of(positions[i]);
        const code = codes[i];
        payload += code;
        if (position < 0) continue;
        positions[count] = position;
        codes[count++] = code;
        if (format.hasPayload) this.payloads.append(scanner.bytes, payload - code, payload);
      }
    }
    this.count = count;
  }

  /** Returns how many postings it wrote. */
  drainInto(out: ByteWriter, formats: ListFormats, kind: ListKind): number {
    const { count, positions, codes } = this;
    const format = formats[kind];
    if (kind === 'document-level') writeFrequencies(out, format, positions, codes, count);
    else writePostings(out, format, positions, codes, 0, count, format.hasPayload ? this.payloads.bytes : undefined);
    this.count = this.payloads.length = 0;
    return count;
  }
}

function mergeLists(
  table: TableWriter,
  { holds, settings, segments, result }: MergeInput,
  scanners: TableScanner[],
): void {
  const formats = listFormats(settings, result);
  const offset = { positions: 0, ordinals: 0 };
  const open = segments
    .map((segment, i): OpenSegment => {
      const positions = new Renumbering(segment.positions, segment.positionCuts, offset.positions);
      const ordinals = new Renumbering(segment.documents, segment.ordinalCuts, offset.ordinals);
      // The gap after one segment's last document is also the gap before the next one's first.
      offset.positions += positions.kept - settings.maxDistance;
      offset.ordinals += ordinals.kept;
      return { scanner: scanners[i], formats: listFormats(settings, segment), positions, ordinals };
    })
    .filter((segment) => segment.scanner.next());

  const list = new MergedList();
  const least: OpenSegment[] = [];
  let hadPostings = false;
  while (open.length > 0) {
    least[0] = open[0];
    let count = 1;
    for (let i = 1; i < open.length; i++) {
      const { scanner } = open[i];
      const order = compareKeys(scanner.key, scanner.keyLength, least[0].scanner.key, least[0].scanner.keyLength);
      if (order < 0) count = 0;
      if (order <= 0) least[count++] = open[i];
    }
    const { key, keyLength } = least[0].scanner;
    const kind = holds === 'triples' ? 'three-component' : (kindOfLemmaKey(key, keyLength) as ListKind | undefined);
    if (kind) {
      for (let i = 0; i < count; i++) list.append(least[i], kind);
      hadPostings = list.count > 0;
      if (hadPostings) table.add(kind, key, keyLength, list.drainInto(table.list, formats, kind));
    } else if (hadPostings) {
      // A form's lemmas follow its document-level list, and go when that does.
      table.list.append(least[0].scanner.bytes, least[0].scanner.start, least[0].scanner.end);
      table.add('document-level', key, keyLength, 1);
    }
    for (let i = 0; i < count; i++) if (!least[i].scanner.next()) open.splice(open.indexOf(least[i]), 1);
  }
}

export function mergeFile(table: TableWriter, input: MergeInput): void {
  const { file, holds, settings, segments, parts } = input;
  const scanners = segments.map(({ id }, i) => new TableScanner({ segment: id, file }, parts[i]));
  if (holds === 'documents') {
    const dropped = new Set(input.dropped);
    const rows = scanners.flatMap((scanner) => {
      scanner.next();
      const documents = new DocumentTable(scanner.bytes.subarray(scanner.start, scanner.end), settings.maxDistance);
      const all = Array.from({ length: documents.count }, (_, ordinal) => documents.row(ordinal));
      return all.filter((row) => !dropped.has(row.number));
    });
    buildDocuments(table, encodeDocuments(rows), rows.length);
  } else if (holds === 'text') {
    // Keys hold document numbers, which a merge keeps, so pieces are copied as they are.
    const dropped = new Set(input.dropped);
    for (const scanner of scanners) {
      while (scanner.next()) {
        if (dropped.has(documentOfPiece(scanner.key))) continue;
        table.list.append(scanner.bytes, scanner.start, scanner.end);
        table.add('text', scanner.key, scanner.keyLength, 1);
      }
    }
  } else {
    mergeLists(table, input, scanners);
  }
}
