/** What a merge of one index file starts from. */
import type { IndexSettings } from '../../common/api/types.js';
import type { IndexFile } from '../../common/format/index-files.js';
import { type Extent, type ListFormats, listFormats } from '../../common/format/list-formats.js';
import { ordinalAt } from '../../common/format/starts.js';
import { TableScanner } from '../../common/format/table.js';
import type { Cut, MergedSegment } from '../../common/jobs/job.js';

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
export class Renumbering {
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

  /** What is added to every value, if none is cut. */
  get offset(): number | undefined {
    return this.edges.length === 1 ? this.shifts[0] : undefined;
  }

  /** Where the kept run or the cut that has `value` ends. */
  endOfRun(value: number): number {
    return this.edges[this.runOf(value) + 1] ?? Number.POSITIVE_INFINITY;
  }

  /** -1 for a value that is cut. */
  of(value: number): number {
    const run = this.runOf(value);
    return run & 1 ? -1 : value + this.shifts[run >> 1];
  }

  private runOf(value: number): number {
    return this.edges.length === 1 ? 0 : ordinalAt(this.edges, value, 0);
  }
}

/** A table of lists, and where its positions and ordinals go. */
export interface MergedTable {
  formats: ListFormats;
  positions: Renumbering;
  ordinals: Renumbering;
  /** A new scanner of the lists whose keys start with `prefix`. */
  scan(prefix?: string): TableScanner;
}

export interface MergedPart extends MergedTable {
  segment: MergedSegment;
}

export function openParts({ file, settings, segments, parts }: MergeInput): MergedPart[] {
  const offset = { positions: 0, ordinals: 0 };
  return segments.map((segment, i) => {
    const positions = new Renumbering(segment.positions, segment.positionCuts, offset.positions);
    const ordinals = new Renumbering(segment.documents, segment.ordinalCuts, offset.ordinals);
    // The gap after one segment's last document is also the gap before the next one's first.
    offset.positions += positions.kept - settings.maxDistance;
    offset.ordinals += ordinals.kept;
    const scan = (prefix?: string): TableScanner => new TableScanner({ segment: segment.id, file }, parts[i], prefix);
    return { segment, formats: listFormats(settings, segment), positions, ordinals, scan };
  });
}
