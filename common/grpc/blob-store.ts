/** What a process holds for others to fetch during a build, and the fetching. */
import { crc32 } from 'node:zlib';
import type { Chunk } from '../analysis/chunk.js';
import { messageOf, TrikeyError, throwIfAborted, toTrikeyError } from '../api/errors.js';
import type { Blob, BlobReader, HeldBlob } from '../jobs/blobs.js';
import type { Identity } from '../nats/members.js';
import { type Handler, serverStream } from './handlers.js';
import { piecesOf, readPayload } from './payloads.js';
import type { Peers } from './peers.js';
import { TransferService } from './protos.js';

type Payload = Uint8Array[];

/** A chunk's blobs, in the order that their names count them. */
export function blobsOf<Bytes>({ words, text }: Chunk<Bytes>): Bytes[] {
  return [words, text];
}

export class BlobStore {
  private readonly held = new Map<string, () => Payload | Promise<Payload>>();

  /** Returns the function that lets it go, unless it has been held anew. */
  hold(name: string, payload: () => Payload | Promise<Payload>): () => void {
    this.held.set(name, payload);
    return () => void (this.held.get(name) === payload && this.held.delete(name));
  }

  async read(name: string): Promise<Payload> {
    const payload = this.held.get(name);
    if (!payload) throw new TrikeyError('not-found', `${JSON.stringify(name)} is not held here`);
    return payload();
  }

  handler(): Handler {
    const blobStore = this;
    return serverStream(TransferService.ReadBlobs, 'write', async function* ({ names }) {
      for (const name of names) yield* piecesOf(await blobStore.read(name));
    });
  }
}

/** Reads a blob from a worker that holds it, or else through the coordinator, if one is given. */
export class BlobFetcher implements BlobReader {
  private readonly peers: Peers;
  private readonly own: BlobStore;
  private readonly coordinator: Identity | undefined;

  constructor(peers: Peers, own: BlobStore, coordinator?: Identity) {
    this.peers = peers;
    this.own = own;
    this.coordinator = coordinator;
  }

  async readBlobs(blobs: Blob[], signal?: AbortSignal): Promise<Uint8Array[]> {
    const held = blobs.filter((blob): blob is HeldBlob => !(blob instanceof Uint8Array));
    const read = new Map<Blob, Uint8Array>();
    const readFrom = async (source: Identity, own: HeldBlob[]): Promise<void> => {
      const names = own.map(({ name }) => name);
      for (const [i, [bytes]] of (await this.readPayloads(source, names, signal)).entries()) {
        if (crc32(bytes) !== own[i].checksum) {
          const cause = `${source.name} and ${own[i].workers[0]} made different bytes of the same text`;
          throw new TrikeyError('incompatible', `${cause}; run one version of Trikey and of Node on all of them`);
        }
        read.set(own[i], bytes);
      }
    };
    const { self } = this.peers.members;
    const isHere = (worker: string): boolean => self.role === 'worker' && worker === self.name;
    // Each goes on to the next place that may have it. Without one, the last failure stands.
    const readAll = async (own: HeldBlob[], failed: string[], error: unknown): Promise<void> => {
      const shares = new Map<string | undefined, HeldBlob[]>();
      for (const blob of own) {
        const left = blob.workers.filter((worker) => !failed.includes(worker));
        const source = left.find(isHere) ?? left.find((worker) => this.peers.members.isLive(worker));
        shares.set(source, [...(shares.get(source) ?? []), blob]);
      }
      const reads = Array.from(shares, async ([worker, share]) => {
        if (worker === undefined) return this.coordinator ? readFrom(this.coordinator, share) : Promise.reject(error);
        return readFrom(isHere(worker) ? self : this.peers.worker(worker), share).catch((cause) => {
          throwIfAborted(signal);
          return readAll(share, [...failed, worker], cause);
        });
      });
      await Promise.all(reads);
    };
    await readAll(held, [], new TrikeyError('unavailable', 'every worker that had some analysed text is down'));
    return blobs.map((blob) => read.get(blob) ?? (blob as Uint8Array));
  }

  async readPayloads(source: Identity, names: string[], signal?: AbortSignal): Promise<Payload[]> {
    if (source.id === this.peers.members.self.id) return Promise.all(names.map((name) => this.own.read(name)));
    try {
      return await this.peers.whileUp(source, signal, async (connection, whileUp) => {
        const pieces = connection.serverStream(TransferService.ReadBlobs, { names }, { signal: whileUp });
        const payloads: Payload[] = [];
        for (const _ of names) payloads.push(await readPayload(pieces));
        await pieces.next();
        return payloads;
      });
    } catch (error) {
      const message = `cannot fetch from ${source.role} ${source.name}: ${messageOf(error)}`;
      throw new TrikeyError(toTrikeyError(error).kind, message, { cause: error });
    }
  }
}
