/** A coordinator process: a standby until it gets the lease, then active for one epoch, and so on until it stops. */
import type { NatsConnection } from 'nats';
import pTimeout from 'p-timeout';
import type { WriteEngine } from '../../common/api/engine.js';
import { messageOf, TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import type { CallOptions } from '../../common/api/types.js';
import type { ClientAccess } from '../../common/grpc/access.js';
import type { BlobStore } from '../../common/grpc/blob-store.js';
import type { Commit, CommitQuestion } from '../../common/grpc/commits.js';
import { Peers } from '../../common/grpc/peers.js';
import { Replicas } from '../../common/grpc/replicas.js';
import type { Manifest } from '../../common/manifest/manifest.js';
import { natsError } from '../../common/nats/errors.js';
import type { MemberState, Members } from '../../common/nats/members.js';
import { ClusterState } from '../../common/nats/state.js';
import { resetWorkQueue } from '../../common/nats/work-queue.js';
import { linkedController, OVER, pause, repeat } from '../../common/runtime/concurrency.js';
import type { Threads } from '../../common/runtime/threads.js';
import type { Logger } from '../../common/telemetry/log.js';
import type { Observer } from '../../common/telemetry/observer.js';
import { Coordinator } from '../coordinator.js';
import type { CoordinatorTasks } from '../plan/layout.js';
import { Balancer } from './balancer.js';
import { type Epoch, EpochManifests } from './epoch.js';
import { serveIntake } from './intake.js';
import { Lease } from './lease.js';
import { type Expectations, recoverManifest } from './recovery.js';
import { ClusterTasks } from './task-queue.js';

export interface CoordinatorOptions extends Expectations {
  natsReplicas: number;
  replaceAfterMs: number;
  access: ClientAccess;
  threads: Threads<CoordinatorTasks>;
  blobStore: BlobStore;
  observer: Observer;
  log: Logger;
}

interface Active {
  epoch: Epoch;
  lease: Lease;
  manifests: EpochManifests;
  coordinator: Coordinator;
  balancer: Balancer;
}

const UNRENEWED = 'the coordinator cannot renew its lease in NATS';

/** No successor acknowledges a write before this time. */
function sureUntil({ lease, manifests }: Active): number {
  return lease.renewedAt + manifests.readers.longestMs;
}

export class CoordinatorNode implements WriteEngine {
  private readonly nats: NatsConnection;
  private readonly members: Members;
  private readonly state: ClusterState;
  private readonly options: CoordinatorOptions;
  private readonly replicas: Replicas;
  private active: Active | undefined;
  private obstacle: string | undefined;
  private lastNote = '';

  constructor(nats: NatsConnection, members: Members, options: CoordinatorOptions) {
    this.nats = nats;
    this.members = members;
    this.options = options;
    this.state = new ClusterState(nats);
    this.replicas = new Replicas(new Peers(members, options.access), () => this.manifest, options.observer);
  }

  /** Undefined on a standby. */
  get manifest(): Manifest | undefined {
    return this.active?.manifests.current();
  }

  memberState(): MemberState {
    const { manifest, active } = this;
    return {
      version: manifest?.version ?? -1,
      active: active !== undefined,
      obstacle: this.obstacle,
      pinned: active?.manifests.pins.segments(manifest),
    };
  }

  readonly add: WriteEngine['add'] = (documents, options) =>
    this.change(options, (coordinator, bound) => coordinator.add(documents, bound));
  /** Serves `TransferService.Intake`. */
  readonly intake = (
    requests: Parameters<typeof serveIntake>[0],
    signal: AbortSignal,
  ): ReturnType<typeof serveIntake> =>
    serveIntake(
      requests,
      this.members,
      (documents, options) =>
        this.change(options, (coordinator, bound) => coordinator.add(documents, { ...bound, overlaps: true })),
      signal,
    );
  readonly delete: WriteEngine['delete'] = (ids, options) =>
    this.change(options, (coordinator, bound) => coordinator.delete(ids, bound));
  readonly verify: WriteEngine['verify'] = (options) =>
    this.call(options, ({ coordinator }, bound) => coordinator.verify(bound));
  readonly compact: WriteEngine['compact'] = (options) =>
    this.change(options, (coordinator, bound) => coordinator.compact(bound));
  readonly reindex: WriteEngine['reindex'] = (options) =>
    this.change(options, (coordinator, bound) => coordinator.reindex(bound));
  readonly importArchive: WriteEngine['importArchive'] = (chunks, options) =>
    this.change(options, (coordinator, bound) => coordinator.importArchive(chunks, bound));
  readonly drainWorker: WriteEngine['drainWorker'] = (name, options) =>
    this.call(options, ({ balancer }, { signal }) => balancer.drain(name, signal));

  /** Tells a router of the last commit, and gives it a read lease if it asks for one. */
  commitFor({ router, indexId, version }: CommitQuestion): Commit | string {
    const { active } = this;
    if (!active) return this.notActive();
    const { readers } = active.manifests;
    const manifest = active.manifests.current();
    const [askedAt, until] = [performance.now(), sureUntil(active)];
    if (until <= askedAt) return UNRENEWED;
    if (!router) return { manifest, leaseMs: 0 };
    if (indexId === manifest.indexId) readers.noteTaken(router, version);
    readers.grant(router, until);
    return { manifest, leaseMs: until - askedAt };
  }

  /** Serves epochs until `stopped` aborts. */
  async run(stopped: AbortSignal): Promise<void> {
    for (let count = 0; !stopped.aborted; count++) {
      const ended = new AbortController();
      const end = (): void => ended.abort(new TrikeyError('unavailable', 'the coordinator is shutting down'));
      stopped.addEventListener('abort', end);
      const { nats, members, state } = this;
      await this.serve({ id: `${members.self.id}/${count}`, nats, members, state, ended }).catch((error) => {
        if (!stopped.aborted) this.note(error);
      });
      stopped.removeEventListener('abort', end);
      await pause(members.beatMs, stopped);
    }
    this.replicas.peers.close();
  }

  private notActive(): string {
    return `coordinator ${this.members.self.name} is not active: ${this.obstacle ?? 'it is a standby'}`;
  }

  /** Even a call that commits nothing is answered only when no router and no successor can contradict it. */
  private change<Options extends CallOptions, T>(
    options: Options | undefined,
    work: (coordinator: Coordinator, options: Options) => Promise<T>,
  ): Promise<T> {
    return this.call(options, async (active, bound) => {
      const result = await work(active.coordinator, bound);
      await active.manifests.settle(bound.signal);
      await this.members.waitFor(() => (sureUntil(active) > performance.now() ? undefined : UNRENEWED), bound.signal);
      return result;
    });
  }

  /** A call ends with the epoch that it started in. */
  private async call<Options extends CallOptions, T>(
    options: Options | undefined,
    work: (active: Active, options: Options & { signal: AbortSignal }) => Promise<T>,
  ): Promise<T> {
    const { active } = this;
    if (!active) throw new TrikeyError('unavailable', this.notActive());
    const outdated = this.members.outdated();
    if (outdated) {
      throw new TrikeyError(
        'unavailable',
        `${outdated.role} ${outdated.name} runs an older Trikey, and would not see the change; upgrade or stop it`,
      );
    }
    const over = linkedController(active.epoch.ended.signal, options?.signal);
    return work(active, { ...(options as Options), signal: over.signal }).finally(() => over.abort(OVER));
  }

  private note(error: unknown): void {
    // While a cluster starts, waiting for workers is no cause for alarm.
    const level = this.members.settled ? 'warn' : 'info';
    this.obstacle = natsError('taking over', error).message;
    if (this.lastNote !== level + this.obstacle) this.options.log[level](`not active: ${this.obstacle}`);
    this.lastNote = level + this.obstacle;
  }

  private async serve(epoch: Epoch): Promise<void> {
    const { members, state } = this;
    const { ended } = epoch;
    const { log, natsReplicas } = this.options;
    const lease = new Lease(state, epoch.id, members.timeoutMs);
    await members.waitFor(() => (members.connected ? undefined : 'NATS is out of reach'), ended.signal);
    await state.create(natsReplicas);
    await lease.acquire((id) => id.startsWith(members.self.id), ended.signal);
    const held = lease
      .hold(ended.signal)
      .then(() => ended.abort(new TrikeyError('unavailable', 'this coordinator has lost its lease')));
    try {
      const active = await this.takeOver(epoch, lease);
      this.active = active;
      this.obstacle = undefined;
      this.lastNote = '';
      members.onLeft = ({ id }) => active.manifests.readers.forget(id);
      members.announce();
      log.info({ version: active.manifests.current().version }, 'active');
      await repeat(
        members.beatMs,
        ended.signal,
        () => active.balancer.step(),
        (error) => log.warn(`balancing failed: ${messageOf(error)}`),
      );
      active.coordinator.stopMerging();
      throwIfAborted(ended.signal);
    } finally {
      this.active = undefined;
      ended.abort();
      members.announce();
      const released = held.then(() => lease.release());
      await pTimeout(released, { milliseconds: members.beatMs }).catch(() => undefined);
    }
  }

  private async takeOver(epoch: Epoch, lease: Lease): Promise<Active> {
    const { nats, members, state, replicas, options } = this;
    const { threads, observer } = options;
    // Time for the answers to this process's first heartbeat.
    await pause(Math.min(members.beatMs, 200));
    let manifests: EpochManifests | undefined;
    while (!manifests) {
      throwIfAborted(epoch.ended.signal);
      const { manifest, revision } = await state.readManifest();
      const from = await recoverManifest(nats, members, manifest, options).catch((error) => this.note(error));
      if (from) manifests = await EpochManifests.begin(epoch, from, revision);
      else await pause(Math.min(members.beatMs, 200), epoch.ended.signal);
    }
    await resetWorkQueue(nats, options.natsReplicas);
    const tasks = new ClusterTasks(epoch, replicas.peers, options);
    const coordinator = new Coordinator(manifests, replicas, { tasks, threads, observer, isEmbedded: false });
    const balancer = new Balancer(coordinator.ledger, members, options.replicas, options.replaceAfterMs);
    return { epoch, lease, manifests, coordinator, balancer };
  }
}
