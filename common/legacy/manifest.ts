/** The manifest of format 1. That of format 2 has today's fields. */
import type { IndexSize } from '../api/types.js';
import type { Column } from '../format/columns.js';

interface Format1 {
  segments: { id: string; documents: number; positions: number; sizes: IndexSize[]; firstDocument: number }[];
  placement: string[][];
  /** The deleted documents' numbers, each less the one before. */
  deleted: number[];
}

const COLUMNS_OF_TABLE: Column[] = ['digest', 'id', 'number', 'rank', 'source', 'textBytes', 'title'];

/** The format of a manifest that does not have its number within its checksum. */
export function unnumberedFormat(stored: object): number {
  return 'deleted' in stored ? 1 : 2;
}

/** Nothing but the manifest changes, so the first commit after this is the whole migration. */
export function upgradeManifest({ deleted, segments, ...manifest }: Format1): object {
  const gaps = segments.map((): number[] => []);
  for (let i = 0, number = 0, segment = 0; i < deleted.length; i++) {
    number += deleted[i];
    while (number >= segments[segment + 1]?.firstDocument) segment++;
    gaps[segment].push(gaps[segment].length === 0 ? number : deleted[i]);
  }
  const workers = [...new Set(manifest.placement.flat())].sort();
  return {
    ...manifest,
    shards: workers.length > 0 ? [{ workers, ids: segments.map(({ id }) => id) }] : [],
    segments: segments.map(({ firstDocument: _, ...segment }, i) => ({
      ...segment,
      sections: [],
      columns: COLUMNS_OF_TABLE,
      deleted: gaps[i].length,
      deletedNumbers: gaps[i],
    })),
  };
}
