/** How workers and routers learn of commits: the coordinator hands each one to them, and they read what they missed. */
import type { NatsConnection } from 'nats';
import pLimit from 'p-limit';
import { messageOf, TrikeyError } from '../api/errors.js';
import type { Manifest } from '../manifest/manifest.js';
import { Pins } from '../manifest/pins.js';
import type { ManifestReader } from '../manifest/store.js';
import { repeat } from '../runtime/concurrency.js';
import type { Logger } from '../telemetry/log.js';
import type { Member, Members } from './members.js';
import { ClusterState, packManifest, unpackManifest } from './state.js';

/** A request with a manifest hands it over, and is answered with nothing or a refusal. An empty one asks for it. */
function manifestSubject({ id }: Pick<Member, 'id'>): string {
  return `trikey.manifest.${id}`;
}

/** Resolves once the member has the manifest; a worker, on disk. */
export async function handManifest(
  nats: NatsConnection,
  to: Member,
  packed: Uint8Array,
  timeout: number,
): Promise<void> {
  const refusal = (await nats.request(manifestSubject(to), packed, { timeout })).string();
  if (refusal) throw new TrikeyError('unavailable', `${to.role} ${to.name} did not take the manifest: ${refusal}`);
}

export async function askManifest(nats: NatsConnection, from: Member, timeout: number): Promise<Manifest | undefined> {
  const { data } = await nats.request(manifestSubject(from), undefined, { timeout });
  return data.length > 0 ? unpackManifest(data, `the manifest of ${from.role} ${from.name}`) : undefined;
}

export class ManifestFollower implements ManifestReader {
  manifest: Manifest | undefined;
  readonly pins = new Pins();
  /** Called with each newer manifest before it becomes current. If it fails, the manifest is not taken. */
  beforeAdopting: ((manifest: Manifest) => Promise<void>) | undefined;
  afterAdopting: ((manifest: Manifest) => void) | undefined;
  private state: ClusterState | undefined;
  private readonly turns = pLimit(1);

  constructor(manifest?: Manifest) {
    this.manifest = manifest;
  }

  current(): Manifest {
    if (this.manifest) return this.manifest;
    throw new TrikeyError(
      'unavailable',
      'the cluster has no manifest yet; are the coordinator and the workers running?',
    );
  }

  pin(manifest: Manifest): () => void {
    return this.pins.add(manifest);
  }

  follow(nats: NatsConnection, members: Members, log: Logger, signal: AbortSignal): void {
    this.state = new ClusterState(nats);
    nats.subscribe(manifestSubject(members.self), {
      callback: (error, message) => {
        if (error) return;
        const answer = async (): Promise<Uint8Array | string> => {
          if (message.data.length === 0) return this.manifest ? packManifest(this.manifest) : '';
          await this.adopt(unpackManifest(message.data, "the coordinator's manifest"));
          members.announce();
          return '';
        };
        void answer()
          .catch(messageOf)
          .then((reply) => message.respond(reply))
          .catch((failure) => log.debug(`cannot answer the coordinator: ${messageOf(failure)}`));
      },
    });
    let lastComplaint = '';
    void repeat(
      members.beatMs / 2,
      signal,
      () => this.catchUp(members),
      (error) => {
        if (messageOf(error) !== lastComplaint) log.warn(`cannot catch up with the manifest: ${messageOf(error)}`);
        lastComplaint = messageOf(error);
      },
    );
  }

  /** Reads the manifest if a coordinator has told of a later one. */
  private async catchUp(members: Members): Promise<void> {
    const newest = Math.max(0, ...members.live('coordinator').map(({ version }) => version));
    if (members.connected && newest > (this.manifest?.version ?? -1)) await this.refresh();
  }

  /** Reads the manifest from NATS. */
  async refresh(): Promise<void> {
    const stored = await this.state?.readManifest();
    if (stored?.manifest) await this.adopt(stored.manifest);
  }

  /** Takes a manifest, unless it is no later than the current one. */
  adopt(next: Manifest): Promise<void> {
    return this.turns(async () => {
      const last = this.manifest;
      if (last?.indexId === next.indexId && last.version >= next.version) return;
      await this.beforeAdopting?.(next);
      // The same layout stays the same object, so that what is derived from it can be kept.
      const sameLayout = next.layout && JSON.stringify(next.layout) === JSON.stringify(last?.layout);
      this.manifest = sameLayout ? { ...next, layout: last?.layout } : next;
      this.afterAdopting?.(this.manifest);
    });
  }
}
