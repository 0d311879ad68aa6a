/** Keeps a worker's store in line with the manifest: it copies what is missing or damaged, and sweeps what is not needed. */

import pLimit from 'p-limit';
import { messageOf, toTrikeyError } from '../../common/api/errors.js';
import { type PartId, partName } from '../../common/format/directory.js';
import { type Manifest, storedIds } from '../../common/manifest/manifest.js';
import { type PlacedPart, placedParts, shardsById, slotOf, slotsOf } from '../../common/manifest/shards.js';
import type { Members } from '../../common/nats/members.js';
import { type PartReader, readPart } from '../../common/read/parts.js';
import type { Logger } from '../../common/telemetry/log.js';
import type { Observer } from '../../common/telemetry/observer.js';
import type { PartStore } from '../store/part-store.js';
import { scrubStores } from './scrub.js';

const COPIES_AT_ONCE = 3;

export class Replicator {
  /** Why copying has failed, until a round leaves nothing undone. */
  obstacle: string | undefined;
  private readonly name: string;
  private readonly store: PartStore;
  private readonly observer: Observer;
  private readonly log: Logger;
  /** By name: the parts in the store, and those of them that have failed a check. */
  private readonly held = new Map<string, PartId>();
  private readonly damaged = new Set<string>();
  /** The parts that the last round of copying found on no other worker. */
  private lost = new Set<string>();
  private readonly unneededSince = new Map<string, number>();
  private readonly scrubs = pLimit(1);
  /** By name: the parts that a commit places here. */
  private placed: { manifest: Manifest; parts: Map<string, PlacedPart> } | undefined;
  private needsScrub = false;

  private constructor(name: string, store: PartStore, observer: Observer, log: Logger) {
    this.name = name;
    this.store = store;
    this.observer = observer;
    this.log = log;
  }

  static async open(name: string, store: PartStore, observer: Observer, log: Logger): Promise<Replicator> {
    const replicator = new Replicator(name, store, observer, log);
    for (const id of await store.list()) replicator.noteWritten(id);
    return replicator;
  }

  get isEmpty(): boolean {
    return this.held.size === 0;
  }

  noteWritten({ segment, file }: PartId): void {
    const name = partName({ segment, file });
    this.held.set(name, { segment, file });
    this.damaged.delete(name);
  }

  noteDamaged(id: PartId): void {
    const name = partName(id);
    if (!this.held.has(name) || this.damaged.has(name)) return;
    this.damaged.add(name);
    this.needsScrub = true;
    this.log.error({ segment: id.segment, file: id.file }, 'a part is damaged, and will be copied from a replica');
  }

  /** The parts placed here that are not here whole. */
  private lacking(manifest: Manifest): PlacedPart[] {
    if (this.placed?.manifest !== manifest) {
      const parts = placedParts(manifest).filter(({ slot }) => manifest.placement[slot].includes(this.name));
      this.placed = { manifest, parts: new Map(parts.map((part) => [partName(part), part])) };
    }
    const lacking: PlacedPart[] = [];
    for (const [name, part] of this.placed.parts)
      if (!this.held.has(name) || this.damaged.has(name)) lacking.push(part);
    return lacking;
  }

  /** Whether all that can be copied has been. */
  hasCaughtUp(manifest: Manifest): boolean {
    return this.lacking(manifest).every((id) => this.lost.has(partName(id)));
  }

  syncedSlots(manifest: Manifest): number[] {
    const lacking = new Set(this.lacking(manifest).map(({ slot }) => slot));
    return slotsOf(this.name, manifest).filter((slot) => !lacking.has(slot));
  }

  /** Whether the store has the part. Some of its blocks may be damaged. */
  has(id: PartId): boolean {
    return this.held.has(partName(id));
  }

  /** One part that cannot be copied does not hold up the others. */
  async catchUp(manifest: Manifest, peers: PartReader, signal: AbortSignal): Promise<void> {
    const lacking = this.lacking(manifest);
    let failures = 0;
    const lost = new Set<string>();
    await pLimit(COPIES_AT_ONCE).map(lacking, async ({ slot, ...id }) => {
      if (signal.aborted) return;
      try {
        const part = await readPart(peers, id, signal).catch((error) => {
          // A replica that is only out of reach may still have it.
          if (manifest.placement[slot].length === 1 || toTrikeyError(error).kind === 'corrupt') lost.add(partName(id));
          throw error;
        });
        await this.scrubbed();
        await this.store.write(id, part);
        this.noteWritten(id);
        this.observer.partCopied?.(part.length);
      } catch (error) {
        // Told at once, since a round over a silent link takes minutes.
        if (failures++ > 0 || signal.aborted) return;
        const obstacle = `cannot copy: ${messageOf(error)}`;
        if (obstacle !== this.obstacle) this.log.warn(obstacle);
        this.obstacle = obstacle;
      }
    });
    if (signal.aborted) return;
    this.lost = lost;
    if (lacking.length > failures) this.log.info({ parts: lacking.length - failures }, 'copied from replicas');
    if (failures === 0) this.obstacle = undefined;
  }

  /** Replacing a damaged part makes LevelDB compact the tables that held it. */
  private scrubbed(): Promise<void> {
    return this.scrubs(async () => {
      if (!this.needsScrub) return;
      this.needsScrub = false;
      await scrubStores(this.store.folder);
    });
  }

  /** A part goes once it has been unneeded for a failure timeout, which is long enough for any reader to have said so. */
  async sweep(manifest: Manifest, members: Members): Promise<void> {
    // Without heartbeats there is no knowing what the routers are reading.
    if (!members.settled) return this.unneededSince.clear();
    const current = new Set(storedIds(manifest));
    const shards = shardsById(manifest);
    const kept = new Set([...manifest.pending, ...members.live().flatMap(({ pinned }) => pinned ?? [])]);
    const now = performance.now();
    const due: PartId[] = [];
    for (const [name, id] of this.held) {
      const isNeeded = current.has(id.segment)
        ? manifest.placement[slotOf(shards.get(id.segment) as number, id.file)]?.includes(this.name)
        : kept.has(id.segment);
      if (isNeeded) this.unneededSince.delete(name);
      else if (!this.unneededSince.has(name)) this.unneededSince.set(name, now);
      else if (now - (this.unneededSince.get(name) as number) > members.timeoutMs) due.push(id);
    }
    for (const name of due.map(partName))
      for (const known of [this.held, this.damaged, this.unneededSince]) known.delete(name);
    await this.store.remove(due);
  }
}
