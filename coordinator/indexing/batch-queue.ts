import pLimit from 'p-limit';
import type { Manifest } from '../../common/manifest/manifest.js';
import { ShardChooser } from './shard-chooser.js';

/** The batches of the builds that run at once. Each shard builds one at a time, and they are committed in the order that they started. */
export class BatchQueue {
  readonly chooser: ShardChooser;
  /** How many builds use it now, and whether that has ever been more than one. */
  builds = 0;
  isShared = false;
  committed = 0;
  private nextDocument: number;
  private readonly turns = pLimit(1);
  /** Each settles when its batch has been committed or given up. */
  private readonly building: Promise<unknown>[] = [];

  constructor(manifest: Manifest) {
    this.chooser = new ShardChooser(manifest);
    this.nextDocument = manifest.nextDocument;
  }

  /** Calls `start` once a shard is free. That gives the batch's end, which may come only after `earlier`. */
  start(
    shards: number,
    documents: number,
    start: (firstDocument: number, earlier: Promise<unknown> | undefined) => Promise<{ ended: Promise<void> }>,
  ): Promise<{ ended: Promise<void> }> {
    return this.turns(async () => {
      while (this.building.length >= shards) await this.building.shift();
      const earlier = this.building.at(-1);
      const started = await start(this.nextDocument, earlier);
      this.nextDocument += documents;
      this.building.push(Promise.allSettled([earlier, started.ended]).then(() => undefined));
      return started;
    });
  }
}
