import { isDeepStrictEqual } from 'node:util';
import { TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import type { Manifest } from '../../common/manifest/manifest.js';
import { describeSlots, slotsOf } from '../../common/manifest/shards.js';
import type { Members } from '../../common/nats/members.js';
import { pause } from '../../common/runtime/concurrency.js';
import type { Ledger } from '../commit/ledger.js';
import { lackOfReplicas } from './epoch.js';
import { type Fleet, takersOf } from './placement.js';
import { rebalance } from './teams.js';

/** Keeps every file on enough workers and the workers evenly loaded. The workers do the copying. */
export class Balancer {
  private readonly ledger: Ledger;
  private readonly members: Members;
  private readonly replicas: number;
  private readonly replaceAfterMs: number;

  constructor(ledger: Ledger, members: Members, replicas: number, replaceAfterMs: number) {
    this.ledger = ledger;
    this.members = members;
    this.replicas = replicas;
    this.replaceAfterMs = replaceAfterMs;
  }

  async step(): Promise<void> {
    // A process of an older release would not learn where the files have gone.
    if (!this.members.settled || this.members.outdated()) return;
    await this.ledger.update((manifest) => {
      let { shards, placement } = manifest;
      // Workers that are started together are let in together, so that they can form a shard of their own.
      if (manifest.layout)
        ({ shards, placement } = rebalance(manifest, this.fleet(manifest), this.members.workersSteady));
      // An index without documents has nothing to move: its files are placed afresh.
      else if (!this.ledger.busy && manifest.draining.length > 0) [shards, placement] = [[], []];
      // A drained worker that has stopped is forgotten, and would join again as a new one.
      const draining = manifest.draining.filter((name) => this.members.isLive(name) || placement.flat().includes(name));
      const fields = { shards, placement, draining };
      return isDeepStrictEqual({ ...manifest, ...fields }, manifest) ? undefined : fields;
    });
  }

  async drain(name: string, signal: AbortSignal): Promise<void> {
    await this.ledger.update((manifest) => {
      if (!this.members.isLive(name) && !manifest.placement.flat().includes(name)) {
        throw new TrikeyError(
          'not-found',
          `the cluster has no worker ${JSON.stringify(name)}; "trikey stats" lists them`,
        );
      }
      const left = this.fleet(manifest).takers.filter((worker) => worker !== name).length;
      if (left < this.replicas) {
        throw new TrikeyError(
          'conflict',
          `draining ${name} would leave ${left} live workers for ${this.replicas} replicas; add a worker first`,
        );
      }
      return { draining: [...new Set([...manifest.draining, name])] };
    });
    while (slotsOf(name, this.ledger.current()).length > 0) {
      await this.members.waitFor(() => {
        const obstacle = this.obstacleToDraining(name);
        return obstacle && `${name} stays draining, and cannot finish yet: ${obstacle}`;
      }, signal);
      await pause(this.members.beatMs / 2, signal);
      throwIfAborted(signal);
    }
  }

  /** What keeps a worker's files from moving, other than the time that copying takes. */
  private obstacleToDraining(name: string): string | undefined {
    const { members, replicas } = this;
    const manifest = this.ledger.current();
    const { placement } = manifest;
    const slots = slotsOf(name, manifest);
    if (slots.length === 0 || !manifest.layout) return undefined;
    const { takers, isRetiring } = this.fleet(manifest);
    const lack = lackOfReplicas(members, placement, slots);
    if (lack) return lack;
    if (takers.length < replicas) return `${replicas} replicas need as many other workers, and ${takers.length} are up`;
    const heirs = slots.flatMap((slot) => placement[slot]).filter((other) => !isRetiring(other));
    const down = heirs.find((other) => !members.isLive(other));
    if (down) return `${down}, which shares its files, is down; start it, or drain it too`;
    const broken = slots.find((slot) => !placement[slot].some((holder) => members.holds(holder, slot)));
    if (broken !== undefined) return `no live worker has all of ${describeSlots([broken])}`;
    const stuck = heirs.find((other) => members.worker(other)?.obstacle);
    return stuck && `${stuck} ${members.worker(stuck)?.obstacle}`;
  }

  /** Its files are the slots of all shards. */
  private fleet(manifest: Manifest): Fleet {
    const { members, ledger } = this;
    const { draining, version } = manifest;
    return {
      replicas: this.replicas,
      takers: takersOf(members, manifest),
      isRetiring: (name) =>
        draining.includes(name) || (!members.isLive(name) && members.silentMs(name) > this.replaceAfterMs),
      holds: (name, slot) =>
        members.holds(name, slot) && members.worker(name)?.version === version && ledger.isWrittenTo(name, slot),
    };
  }
}
