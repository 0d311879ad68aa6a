/** Who is in the cluster. Every process sends a heartbeat on one subject, and keeps what it hears. */
import type { NatsConnection } from 'nats';
import { TrikeyError, throwIfAborted } from '../api/errors.js';
import type { WorkerStatus } from '../api/types.js';
import { FORMAT_VERSION, type Manifest } from '../manifest/manifest.js';
import { slotsOf } from '../manifest/shards.js';
import { pause } from '../runtime/concurrency.js';

const HEARTBEATS = 'trikey.members';
/** A member is down once this many of our own heartbeats have come back without one of its own. */
const BEATS_PER_TIMEOUT = 8;
/** How long a request waits for a worker or a coordinator to come back, in failure timeouts. */
const TIMEOUTS_OF_PATIENCE = 4;
const POLL_MS = 25;

export type Role = 'coordinator' | 'worker' | 'router';

export interface MemberState {
  /** The version of its manifest, or -1. */
  version: number;
  /** The segments that its requests may still read. */
  pinned?: string[];
  /** A coordinator that holds the lease. */
  active?: boolean;
  /** A coordinator's limit, which routers apply beside their own. */
  uploadIdleSeconds?: number;
  /** Why a coordinator that has tried to become active is not, or why a worker cannot copy what it lacks. */
  obstacle?: string;
  /** A worker's slots that it holds completely, at `version`; how many tasks it has taken up; and its threads. */
  synced?: number[];
  tasks?: number;
  threads?: number;
}

export interface Identity {
  role: Role;
  name: string;
  /** New for every process. */
  id: string;
  /** Of its gRPC listener. */
  address: string;
}

export interface Member extends Identity, MemberState {
  /** The newest index format that its version of Trikey knows. Those that know only format 1 do not say. */
  format?: number;
}

interface Heartbeat extends Member {
  /** On the first heartbeat: everyone answers at once. */
  joining?: boolean;
  leaving?: boolean;
}

export function checkMemberName(name: string): string {
  if (/^[\w-]{1,100}$/.test(name)) return name;
  throw new TrikeyError('invalid', `a name is up to 100 letters, digits, - and _, not ${JSON.stringify(name)}`);
}

export class Members {
  readonly self: Identity;
  readonly timeoutMs: number;
  readonly beatMs: number;
  /** Set by the role. */
  state: () => MemberState = () => ({ version: -1 });
  /** Hears of a process that has this one's role and name. */
  onTwin: ((twin: Member, isNewer: boolean) => void) | undefined;
  /** Hears of a process that has stopped in good order. */
  onLeft: ((member: Member) => void) | undefined;
  private readonly nats: NatsConnection;
  private readonly heard = new Map<string, { member: Member; beat: number }>();
  /**
   * Time as our own heartbeats count it. It stands still while NATS is away or this process is paused, when silence
   * says nothing about the others.
   */
  private beat = 0;
  private lastEchoAt = 0;
  /** The beat at which a worker's process was last heard for the first time. */
  private lastArrival = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(nats: NatsConnection, self: Identity, timeoutMs: number) {
    this.nats = nats;
    this.self = self;
    this.timeoutMs = timeoutMs;
    this.beatMs = timeoutMs / BEATS_PER_TIMEOUT;
  }

  start(): void {
    this.nats.subscribe(HEARTBEATS, { callback: (error, message) => error || this.hear(message.string()) });
    this.announce({ joining: true });
    this.timer = setInterval(() => this.announce(), this.beatMs);
  }

  announce(extra: Pick<Heartbeat, 'joining' | 'leaving'> = {}): void {
    if (this.nats.isClosed()) return;
    this.nats.publish(HEARTBEATS, JSON.stringify({ ...this.self, format: FORMAT_VERSION, ...this.state(), ...extra }));
  }

  leave(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.announce({ leaving: true });
  }

  /** Whether heartbeats are getting through now. */
  get connected(): boolean {
    return this.beat > 0 && performance.now() - this.lastEchoAt < this.timeoutMs;
  }

  /** Whether this process has listened long enough for silence to mean that a member is down. */
  get settled(): boolean {
    return this.connected && this.beat > BEATS_PER_TIMEOUT;
  }

  /** Whether no worker has arrived for a failure timeout, so that any that were started together are all up. */
  get workersSteady(): boolean {
    return this.connected && this.beat - this.lastArrival > BEATS_PER_TIMEOUT;
  }

  live(role?: Role): Member[] {
    const members = [...this.heard.values()].filter(({ beat }) => this.beat - beat <= BEATS_PER_TIMEOUT);
    return members.map(({ member }) => member).filter((member) => role === undefined || member.role === role);
  }

  /** A deposed coordinator says that it is active until it finds out, but has an older manifest. */
  activeCoordinator(): Member | undefined {
    return this.live('coordinator')
      .filter(({ active }) => active)
      .sort((a, b) => b.version - a.version)[0];
  }

  /** The worker as last heard of, live or not. */
  worker(name: string): Member | undefined {
    return this.heard.get(`worker/${name}`)?.member;
  }

  /** How long a worker has been silent. One never heard of has been for as long as we have listened. */
  silentMs(name: string): number {
    return (this.beat - (this.heard.get(`worker/${name}`)?.beat ?? 0)) * this.beatMs;
  }

  isLive(name: string): boolean {
    return this.worker(name) !== undefined && this.silentMs(name) <= this.timeoutMs;
  }

  /** Whether this very process has been heard within so many heartbeats. */
  isUp({ role, name, id }: Identity, beats = BEATS_PER_TIMEOUT): boolean {
    const entry = this.heard.get(`${role}/${name}`);
    return entry?.member.id === id && this.beat - entry.beat <= beats;
  }

  /** A paused process would never answer, so what waits for one ends when it is down. */
  abortWhenDown(member: Identity, over: AbortController, message: string, silentBeats?: number): void {
    if (over.signal.aborted) return;
    const watch = (): void => {
      if (!this.isUp(member, silentBeats)) over.abort(new TrikeyError('unavailable', message));
    };
    const timer = setInterval(watch, this.beatMs / 2);
    over.signal.addEventListener('abort', () => clearInterval(timer));
    watch();
  }

  get patienceMs(): number {
    return TIMEOUTS_OF_PATIENCE * this.timeoutMs;
  }

  /** Waits a while for `lacking` to return nothing, then fails as unavailable with what it says. */
  async waitFor(lacking: () => string | undefined, signal?: AbortSignal): Promise<void> {
    const deadline = performance.now() + this.patienceMs;
    for (let lack = lacking(); lack !== undefined; lack = lacking()) {
      throwIfAborted(signal);
      if (performance.now() > deadline) throw new TrikeyError('unavailable', lack);
      await pause(POLL_MS);
    }
  }

  workerStatuses({ placement, shards, draining }: Manifest): WorkerStatus[] {
    const names = new Set([...placement.flat(), ...this.live('worker').map(({ name }) => name)]);
    return [...names].sort().map((name) => {
      const slots = slotsOf(name, { placement });
      const filesInSync = slots.filter((slot) => this.holds(name, slot)).length;
      const shard = shards.findIndex(({ workers }) => workers.includes(name));
      const state = !this.isLive(name) ? 'down' : draining.includes(name) ? 'draining' : 'live';
      return { name, state, files: slots.length, filesInSync, ...(shard >= 0 && { shard }) };
    });
  }

  /** A live worker or router that cannot read this version's commits. */
  outdated(): Member | undefined {
    return this.live().find(({ role, format = 1 }) => role !== 'coordinator' && format < FORMAT_VERSION);
  }

  /** Whether a worker is live and last said that it has all of a slot. */
  holds(name: string, slot: number): boolean {
    return this.isLive(name) && this.worker(name)?.synced?.includes(slot) === true;
  }

  private hear(text: string): void {
    let heartbeat: Heartbeat;
    try {
      heartbeat = JSON.parse(text);
    } catch {
      return;
    }
    const { joining, leaving, ...member } = heartbeat;
    const key = `${member.role}/${member.name}`;
    if (member.id === this.self.id) {
      // Heartbeats sent in between, or held back by an outage, do not make time run faster.
      if (performance.now() - this.lastEchoAt >= 0.75 * this.beatMs || this.beat === 0) {
        this.beat++;
        this.lastEchoAt = performance.now();
      }
    } else {
      if (joining && this.timer) this.announce();
      const isTwin = member.role === this.self.role && member.name === this.self.name;
      if (leaving) this.onLeft?.(member);
      else if (isTwin) this.onTwin?.(member, joining === true || this.settled);
    }
    if (member.role === 'worker' && this.heard.get(key)?.member.id !== member.id) this.lastArrival = this.beat;
    if (!leaving) this.heard.set(key, { member, beat: this.beat });
    else if (this.heard.get(key)?.member.id === member.id)
      this.heard.set(key, { member, beat: this.beat - BEATS_PER_TIMEOUT - 1 });
    // Routers come and go under new names. Workers stay, for their last address.
    for (const [other, entry] of this.heard) {
      if (entry.member.role !== 'worker' && this.beat - entry.beat > BEATS_PER_TIMEOUT) this.heard.delete(other);
    }
  }
}
