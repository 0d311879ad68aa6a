/**
 * Which workers hold each index file of one shard. A file moves in two commits: a worker is added to its list, and
 * once that worker has copied it, the first in the list, or any that is retiring, is taken off.
 */
import { type IndexFile, MAX_FILES } from '../../common/format/index-files.js';
import type { Manifest } from '../../common/manifest/manifest.js';
import type { Members } from '../../common/nats/members.js';

/** Every file weighs something, so that those a later reindex fills are spread evenly too. */
const LEAST_WEIGHT = 0.1 / MAX_FILES;
/** Workers whose loads differ by less than this share of the mean are balanced. */
const TOLERANCE = 0.1;

export interface Fleet {
  replicas: number;
  /** The workers that can take files: up, and not draining. */
  takers: string[];
  /** Draining, or down for too long. */
  isRetiring(worker: string): boolean;
  /** Up, with all of the file as it now stands, and a part in whatever is being written to it. */
  holds(worker: string, file: number): boolean;
}

export function takersOf(members: Members, { draining }: Manifest): string[] {
  return members
    .live('worker')
    .map(({ name }) => name)
    .filter((name) => !draining.includes(name));
}

class Loads {
  readonly weights: number[];
  private readonly loads = new Map<string, number>();

  constructor(files: IndexFile[], takers: string[]) {
    this.weights = Array.from({ length: MAX_FILES }, (_, file) => (files[file]?.share ?? 0) + LEAST_WEIGHT);
    for (const worker of takers.toSorted()) this.loads.set(worker, 0);
  }

  add(worker: string, file: number, sign = 1): void {
    if (this.loads.has(worker)) this.loads.set(worker, this.of(worker) + sign * this.weights[file]);
  }

  of(worker: string): number {
    return this.loads.get(worker) as number;
  }

  lightestFirst(): string[] {
    return [...this.loads.keys()].sort((a, b) => this.of(a) - this.of(b));
  }

  heaviestFilesFirst(): number[] {
    return [...this.weights.keys()].sort((a, b) => this.weights[b] - this.weights[a]);
  }
}

/** The costliest file goes first, to the workers with the least so far. */
export function placeFiles(files: IndexFile[], workers: string[], replicas: number): string[][] {
  const loads = new Loads(files, workers);
  const placement: string[][] = new Array(MAX_FILES);
  for (const file of loads.heaviestFilesFirst()) {
    placement[file] = loads.lightestFirst().slice(0, replicas);
    for (const worker of placement[file]) loads.add(worker, file);
  }
  return placement;
}

/** Takes off the workers that a file no longer needs, once those that stay have it. */
export function finishMoves(placement: string[][], fleet: Fleet): string[][] {
  return placement.map((holders, file) => {
    const staying = holders.filter((worker) => !fleet.isRetiring(worker)).slice(-fleet.replicas);
    return staying.length === fleet.replicas && staying.every((worker) => fleet.holds(worker, file))
      ? staying
      : holders;
  });
}

function evenOut(placement: string[][], loads: Loads, fleet: Fleet): void {
  for (;;) {
    const workers = loads.lightestFirst();
    const [light, heavy] = [workers[0], workers[workers.length - 1]];
    const gap = loads.of(heavy) - loads.of(light);
    if (gap <= (TOLERANCE * fleet.replicas) / workers.length) return;
    const file = loads.heaviestFilesFirst().find((candidate) => {
      const holders = placement[candidate];
      const isMovable = holders.length === fleet.replicas && holders.every((worker) => fleet.holds(worker, candidate));
      return isMovable && holders.includes(heavy) && !holders.includes(light) && loads.weights[candidate] <= 0.75 * gap;
    });
    if (file === undefined) return;
    placement[file] = [heavy, ...placement[file].filter((worker) => worker !== heavy), light];
    loads.add(heavy, file, -1);
    loads.add(light, file);
  }
}

/** Adds workers to files that are short of replicas; with none short and no move under way, evens out the load. */
export function startMoves(current: string[][], files: IndexFile[], fleet: Fleet): string[][] {
  const placement = current.slice();
  const loads = new Loads(files, fleet.takers);
  for (const [file, holders] of placement.entries()) for (const worker of holders) loads.add(worker, file);
  for (const file of loads.heaviestFilesFirst()) {
    const holders = placement[file];
    const short = fleet.replicas - holders.filter((worker) => !fleet.isRetiring(worker)).length;
    // A file with nothing to copy from waits for one of its workers to come back.
    if (short <= 0 || !holders.some((worker) => fleet.holds(worker, file))) continue;
    const added = loads
      .lightestFirst()
      .filter((worker) => !holders.includes(worker))
      .slice(0, short);
    for (const worker of added) loads.add(worker, file);
    placement[file] = [...holders, ...added];
  }
  if (fleet.takers.length > 1 && placement.every((holders) => holders.length === fleet.replicas))
    evenOut(placement, loads, fleet);
  return placement;
}
