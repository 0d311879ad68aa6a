import { isDeepStrictEqual } from 'node:util';
import { TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import type { Manifest } from '../../common/manifest/manifest.js';
import type { Members } from '../../common/nats/members.js';
import { pause } from '../../common/runtime/concurrency.js';
import type { Ledger } from '../commit/ledger.js';
import { type Fleet, finishMoves, startMoves } from './placement.js';
import { lackOfReplicas } from './tenure.js';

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
    if (!this.members.settled) return;
    await this.ledger.update((manifest) => {
      let { placement } = manifest;
      if (manifest.layout) {
        const fleet = this.fleet(manifest);
        // A segment being written may go to the old holders only, so none is taken off until it is committed.
        if (!this.ledger.busy) placement = finishMoves(placement, fleet);
        placement = startMoves(placement, manifest.layout.files, fleet);
      } else if (!this.ledger.busy && manifest.draining.length > 0) {
        // An index without documents has nothing to move: its files are placed afresh.
        placement = [];
      }
      // A drained worker that has stopped is forgotten, and would join again as a new one.
      const draining = manifest.draining.filter((name) => this.members.isLive(name) || placement.flat().includes(name));
      const isSame = isDeepStrictEqual([placement, draining], [manifest.placement, manifest.draining]);
      return isSame ? undefined : { placement, draining };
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
    while (this.filesOn(name).length > 0) {
      await this.members.waitFor(() => {
        const obstacle = this.obstacleToDraining(name);
        return obstacle && `${name} stays draining, and cannot finish yet: ${obstacle}`;
      }, signal);
      await pause(this.members.beatMs / 2, signal);
      throwIfAborted(signal);
    }
  }

  private filesOn(name: string): number[] {
    return this.ledger.current().placement.flatMap((holders, file) => (holders.includes(name) ? [file] : []));
  }

  /** What keeps a worker's files from moving, other than the time that copying takes. */
  private obstacleToDraining(name: string): string | undefined {
    const { members, replicas } = this;
    const manifest = this.ledger.current();
    const { placement } = manifest;
    const files = this.filesOn(name);
    if (files.length === 0 || !manifest.layout) return undefined;
    const { takers, isRetiring } = this.fleet(manifest);
    const lack = lackOfReplicas(members, placement, files);
    if (lack) return lack;
    if (takers.length < replicas) return `${replicas} replicas need as many other workers, and ${takers.length} are up`;
    const down = files.flatMap((file) => placement[file]).find((other) => !isRetiring(other) && !members.isLive(other));
    if (down) return `${down}, which shares its files, is down; start it, or drain it too`;
    const broken = files.find((file) => !placement[file].some((holder) => members.holds(holder, file)));
    return broken === undefined ? undefined : `no live worker has all of index file ${broken}`;
  }

  private fleet({ draining, version }: Manifest): Fleet {
    const { members } = this;
    return {
      replicas: this.replicas,
      takers: members
        .live('worker')
        .map(({ name }) => name)
        .filter((name) => !draining.includes(name)),
      isRetiring: (name) =>
        draining.includes(name) || (!members.isLive(name) && members.silentMs(name) > this.replaceAfterMs),
      holds: (name, file) => members.holds(name, file) && members.worker(name)?.version === version,
    };
  }
}
