/** Where a cluster keeps things. A slot is one index file of one shard: the unit that is placed on workers. */
import type { PartId } from '../format/directory.js';
import { MAX_FILES } from '../format/index-files.js';
import { type Manifest, partsOf, type Segment } from './manifest.js';

export function slotOf(shard: number, file: number): number {
  return shard * MAX_FILES + file;
}

export function placeOfSlot(slot: number): { shard: number; file: number } {
  return { shard: Math.floor(slot / MAX_FILES), file: slot % MAX_FILES };
}

export function slotsOf(worker: string, { placement }: Pick<Manifest, 'placement'>): number[] {
  return placement.flatMap((holders, slot) => (holders.includes(worker) ? [slot] : []));
}

/** As in "index files 3, 7 of shard 1". The first shard goes without saying, as most clusters have no other. */
export function describeSlots(slots: number[]): string {
  const places = slots.map(placeOfSlot);
  const shards = [...new Set(places.map(({ shard }) => shard))].map((shard) => {
    const files = places.filter((place) => place.shard === shard).map(({ file }) => file);
    return `index file${files.length > 1 ? 's' : ''} ${files.join(', ')}${shard > 0 ? ` of shard ${shard}` : ''}`;
  });
  return shards.join(' and ');
}

/** By the id of a segment or of deletions. */
export function shardsById({ shards }: Pick<Manifest, 'shards'>): Map<string, number> {
  return new Map(shards.flatMap(({ ids }, shard) => ids.map((id) => [id, shard])));
}

export type PlacedPart = PartId & { slot: number };

/** Every part of a cluster's commit. */
export function placedParts(manifest: Manifest): PlacedPart[] {
  const shards = shardsById(manifest);
  return partsOf(manifest).map(({ segment, file }) => {
    return { segment, file, slot: slotOf(shards.get(segment) as number, file) };
  });
}

/** By shard. An embedded index is one shard. */
export function segmentsByShard({ segments, shards }: Manifest): Segment[][] {
  return shards.length === 0 ? [segments] : shards.map(({ ids }) => segments.filter(({ id }) => ids.includes(id)));
}

export function positionsIn(segments: Segment[]): number {
  return segments.reduce((sum, { positions }) => sum + positions, 0);
}

export function bytesIn(segments: Segment[]): number {
  return segments.flatMap(({ sizes }) => sizes).reduce((sum, { bytes }) => sum + bytes, 0);
}

const REMEMBERED_IDS = 100_000;

/** Finds a part's workers by the newest commit. It also knows the segments of earlier ones, which calls may still read. */
export class Locator {
  private readonly newest: () => Manifest | undefined;
  private readonly shards = new Map<string, number>();
  private manifest: Manifest | undefined;

  constructor(newest: () => Manifest | undefined) {
    this.newest = newest;
  }

  slotOf({ segment, file }: PartId): number | undefined {
    this.catchUp();
    const shard = this.shards.get(segment);
    return shard === undefined ? undefined : slotOf(shard, file);
  }

  /** Whether the newest commit has the part. */
  isCurrent({ segment }: PartId): boolean {
    return this.newest()?.shards.some(({ ids }) => ids.includes(segment)) ?? false;
  }

  holders(slot: number | undefined): string[] {
    this.catchUp();
    return (slot !== undefined && this.manifest?.placement[slot]) || [];
  }

  /** The part's holders, and then the rest of its shard's team. */
  workersNear(id: PartId): string[] {
    const slot = this.slotOf(id);
    const team = slot === undefined ? [] : (this.manifest?.shards[placeOfSlot(slot).shard]?.workers ?? []);
    return [...new Set([...this.holders(slot), ...team])];
  }

  private catchUp(): void {
    const manifest = this.newest();
    if (!manifest || manifest === this.manifest) return;
    this.manifest = manifest;
    if (this.shards.size > REMEMBERED_IDS) this.shards.clear();
    for (const [id, shard] of shardsById(manifest)) this.shards.set(id, shard);
  }
}
