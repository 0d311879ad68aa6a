/** Reads parts from the workers that hold them, and goes on to another replica when one fails. */
import { TrikeyError, throwIfAborted, toTrikeyError } from '../api/errors.js';
import { type BlockId, checkBlock, Directory, type PartId } from '../format/directory.js';
import type { Manifest } from '../manifest/manifest.js';
import { Locator } from '../manifest/shards.js';
import type { Members } from '../nats/members.js';
import { FilesUnavailable, type PartReader } from '../read/parts.js';
import type { Observer } from '../telemetry/observer.js';
import { BlockStream } from './block-stream.js';
import type { Connection, OutgoingOptions } from './connection.js';
import type { Peers } from './peers.js';
import { ShardService } from './protos.js';

/** How long a replica gets when another could answer, and when none could. */
const SHORT_TIMEOUT_MS = 2000;
const LONG_TIMEOUT_MS = 20_000;
/** A larger read gets a call of its own, with the query's deadline and cancellation, and holds up no others. */
const MAX_STREAMED_BLOCKS = 16;

type Read<Id, T> = (connection: Connection, ids: Id[], options: OutgoingOptions) => Promise<T[]>;

/** One item of a read, with the errors of the workers that have been asked for it. */
interface Wanted<Id> {
  id: Id;
  index: number;
  slot: number | undefined;
  failures: Map<string, TrikeyError> | undefined;
}

const readDirectories: Read<PartId, Directory> = async (connection, parts, options) => {
  const { directories } = await connection.unary(ShardService.ReadDirectories, { parts }, options);
  return parts.map((id, i) => new Directory(id, directories[i]));
};

const streams = new WeakMap<Connection, BlockStream>();

function streamTo(connection: Connection): BlockStream {
  if (!streams.get(connection)?.isOpen) streams.set(connection, new BlockStream(connection));
  return streams.get(connection) as BlockStream;
}

const readBlocks: Read<BlockId, Uint8Array> = async (connection, ids, options) => {
  const blocks =
    ids.length <= MAX_STREAMED_BLOCKS
      ? await streamTo(connection).read(ids, options)
      : (await connection.unary(ShardService.ReadBlocks, { blocks: ids }, options)).blocks;
  // Copied, or a cached block would keep the whole response in memory.
  return ids.map((id, i) => new Uint8Array(checkBlock(id, blocks[i])));
};

export class Replicas implements PartReader {
  readonly peers: Peers;
  readonly locator: Locator;
  private readonly members: Members;
  private readonly observer: Observer;
  private turn = 0;

  constructor(peers: Peers, manifest: () => Manifest | undefined, observer: Observer) {
    this.peers = peers;
    this.members = peers.members;
    this.locator = new Locator(manifest);
    this.observer = observer;
  }

  readDirectories(parts: PartId[], signal?: AbortSignal): Promise<Directory[]> {
    return this.read(parts, readDirectories, signal);
  }

  readBlocks(blocks: BlockId[], signal?: AbortSignal): Promise<Uint8Array[]> {
    return this.read(blocks, readBlocks, signal);
  }

  private async read<Id extends PartId, T>(ids: Id[], read: Read<Id, T>, signal?: AbortSignal): Promise<T[]> {
    throwIfAborted(signal);
    const results: T[] = new Array(ids.length);
    const ask = async (worker: string, wanted: Wanted<Id>[]): Promise<void> => {
      const hasFallback = wanted.every((item) =>
        this.holders(item).some((other) => other !== worker && this.standing(other, item.slot) === 0),
      );
      const options = { signal, timeoutMs: hasFallback ? SHORT_TIMEOUT_MS : LONG_TIMEOUT_MS };
      try {
        const found = await read(
          this.peers.connection(this.peers.worker(worker)),
          wanted.map(({ id }) => id),
          options,
        );
        for (const [i, { index }] of wanted.entries()) results[index] = found[i];
      } catch (thrown) {
        throwIfAborted(signal);
        const error = toTrikeyError(thrown);
        if (error.kind === 'corrupt' && wanted.length > 1) {
          // Only some are damaged there, and the others may be damaged elsewhere.
          await Promise.all(wanted.map((item) => ask(worker, [item])));
          return;
        }
        if (error.kind !== 'corrupt') this.peers.noteFailed(worker);
        this.observer.replicaFailedOver?.(worker);
        for (const item of wanted) item.failures = (item.failures ?? new Map()).set(worker, error);
        await spread(wanted);
      }
    };
    const spread = async (wanted: Wanted<Id>[]): Promise<void> => {
      await Promise.all(Array.from(this.assign(wanted), ([worker, share]) => ask(worker, share)));
    };
    await spread(ids.map((id, index) => ({ id, index, slot: this.locator.slotOf(id), failures: undefined })));
    return results;
  }

  /** The file's replicas that have not yet failed for this item. */
  private holders({ slot, failures }: Wanted<PartId>): string[] {
    const { self } = this.members;
    const untried = (name: string): boolean => !failures?.has(name) && !(self.role === 'worker' && self.name === name);
    const placed = this.locator.holders(slot).filter(untried);
    // A file that has just moved may have left the segments of an older commit on the worker it came from.
    const wasMissing = slot === undefined || [...(failures?.values() ?? [])].some((error) => error.kind === 'corrupt');
    return placed.length > 0 || !wasMissing
      ? placed
      : this.members
          .live('worker')
          .map(({ name }) => name)
          .filter(untried);
  }

  /** 0 for a replica that should answer, more the less likely it is to. */
  private standing(worker: string, slot = -1): number {
    if (!this.members.isLive(worker)) return 3;
    if (this.peers.isSuspect(worker)) return 2;
    return this.members.holds(worker, slot) ? 0 : 1;
  }

  /** Equal replicas take turns, except that a worker already being asked is preferred, to save a call. */
  private assign<Id extends PartId>(wanted: Wanted<Id>[]): Map<string, Wanted<Id>[]> {
    const shares = new Map<string, Wanted<Id>[]>();
    const lost: Wanted<Id>[] = [];
    this.turn++;
    for (const item of wanted) {
      const holders = this.holders(item);
      const price = (worker: string): number => 2 * this.standing(worker, item.slot) + (shares.has(worker) ? 0 : 1);
      let best = holders[this.turn % holders.length];
      for (const worker of holders) if (price(worker) < price(best)) best = worker;
      if (holders.length === 0) lost.push(item);
      else shares.get(best)?.push(item) ?? shares.set(best, [item]);
    }
    if (lost.length > 0) throw this.lossOf(lost);
    return shares;
  }

  private lossOf(lost: Wanted<PartId>[]): TrikeyError {
    const failures = lost.flatMap(({ slot, failures }) =>
      [...(failures ?? [])].filter(([name]) => this.locator.holders(slot).includes(name)),
    );
    const causes = [...new Map(failures)].map(([worker, error]) => `${worker}: ${error.message}`).join('; ');
    if (failures.length > 0 && failures.every(([, error]) => error.kind === 'corrupt')) {
      // Workers keep the parts of an old commit only for the readers that they hear from.
      if (!this.members.connected || lost.some(({ id }) => !this.locator.isCurrent(id))) {
        const cause = 'it may have been merged away while this process was cut off from NATS; try again';
        return new TrikeyError('unavailable', `the workers lack a part of the commit being read: ${cause}`);
      }
      return new TrikeyError('corrupt', `no replica has a whole copy (${causes})`);
    }
    return new FilesUnavailable(
      [...new Set(lost.map(({ id, slot }) => slot ?? id.file))],
      causes || 'no other worker holds it',
    );
  }
}
