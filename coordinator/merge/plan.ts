/** What a merge is to drop, and where the documents that it keeps end up. */

import { COLUMNS } from '../../common/format/columns.js';
import { newExtent } from '../../common/format/list-formats.js';
import { mergedSections } from '../../common/format/sections.js';
import type { Cut, MergedSegment, Work } from '../../common/jobs/job.js';
import type { Segment } from '../../common/manifest/manifest.js';
import { readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';

export interface MergePlan {
  work: Extract<Work, { kind: 'merge' }>;
  result: Omit<Segment, 'id' | 'sizes'>;
}

export async function planMerge(readers: SegmentReader[], maxDistance: number, fetcher: Fetcher): Promise<MergePlan> {
  const segments: MergedSegment[] = [];
  const dropped: number[][] = [];
  const live = { words: 0, textBytes: 0 };
  let kept = 0;
  for (const segment of readers) {
    const { id, sections, positions, documents, chunks } = segment.info;
    const deleted = [...(await segment.readDeleted(fetcher))];
    const starts = deleted.length > 0 ? await segment.readStarts(fetcher) : undefined;
    const positionCuts = starts ? deleted.map((at): Cut => [starts.first(at), starts.words(at) + maxDistance]) : [];
    segments.push({
      id,
      sections,
      positions,
      documents,
      chunks,
      positionCuts,
      ordinalCuts: deleted.map((at): Cut => [at, 1]),
    });
    dropped.push(
      (
        await readColumns(
          deleted.map((ordinal) => ({ segment, ordinal })),
          ['number'],
          fetcher,
        )
      ).number,
    );
    kept += documents - deleted.length;
    live.words += segment.live.words;
    live.textBytes += segment.live.textBytes;
  }
  const extent = newExtent(live.words, kept, maxDistance);
  const columns = COLUMNS.filter((column) => readers.some(({ info }) => info.columns.includes(column)));
  return {
    work: { kind: 'merge', segments, dropped: dropped.flat(), result: extent },
    result: { ...extent, sections: mergedSections(segments), columns, deleted: 0, live },
  };
}

/** By source: where the boundary before an ordinal falls in the merged segment. */
export function movedOrdinals({ segments }: MergePlan['work']): Map<string, (ordinal: number) => number> {
  let next = 0;
  return new Map(
    segments.map(({ id, documents, ordinalCuts }) => {
      const first = next;
      next += documents - ordinalCuts.length;
      return [id, (ordinal) => first + ordinal - ordinalCuts.filter(([dropped]) => dropped < ordinal).length];
    }),
  );
}

/** The ordinals, in the merged segment, of the documents that were live when it was planned and are deleted now. */
export async function deletedMeanwhile(
  planned: SegmentReader[],
  now: SegmentReader[],
  fetcher: Fetcher,
): Promise<number[]> {
  const ordinals: number[] = [];
  let first = 0;
  for (const [i, segment] of planned.entries()) {
    const dropped = await segment.readDeleted(fetcher);
    let droppedBefore = 0;
    for (const ordinal of await now[i].readDeleted(fetcher)) {
      if (dropped.has(ordinal)) droppedBefore++;
      else ordinals.push(first + ordinal - droppedBefore);
    }
    first += segment.info.documents - droppedBefore;
  }
  return ordinals;
}
