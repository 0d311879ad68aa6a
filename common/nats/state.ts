/**
 * The cluster's key-value bucket.
 *
 *     lease    → the id of the coordinator's epoch, written again and again
 *     manifest → the id of the epoch that wrote it, "\n", gzip(manifest)
 */
import { gunzipSync, gzipSync } from 'node:zlib';
import type { KV, NatsConnection } from 'nats';
import { TrikeyError } from '../api/errors.js';
import { bufferOf } from '../format/bytes.js';
import { decodeManifest, encodeManifest } from '../manifest/encoding.js';
import type { Manifest } from '../manifest/manifest.js';
import { jetStreamCode } from './errors.js';

const BUCKET = 'trikey_state';
const WRONG_LAST_SEQUENCE = 10071;
const STREAM_NOT_FOUND = 10059;

export interface StoredManifest {
  epoch: string;
  manifest: Manifest;
  /** NATS numbers revisions from 1 again if it loses its storage, so a revision is only good straight after reading. */
  revision: number;
}

export function packManifest(manifest: Manifest): Buffer {
  return gzipSync(encodeManifest(manifest), { level: 1 });
}

export function unpackManifest(bytes: Uint8Array, place: string): Manifest {
  let encoded: Buffer;
  try {
    encoded = gunzipSync(bytes);
  } catch (error) {
    throw new TrikeyError('corrupt', `${place} is damaged`, { cause: error });
  }
  return decodeManifest(encoded, place);
}

export class ClusterState {
  private readonly nats: NatsConnection;
  private bucket: Promise<KV> | undefined;
  /** The server process on which the bucket was last seen to hold something. */
  private filledOn: string | undefined;

  constructor(nats: NatsConnection) {
    this.nats = nats;
  }

  /** Makes the bucket if NATS does not have it. */
  async create(replicas: number): Promise<void> {
    // A direct get can be answered by a replica that is behind.
    await this.nats.jetstream().views.kv(BUCKET, { replicas, history: 1, allow_direct: false });
  }

  async readLease(): Promise<{ epoch: string; revision: number }> {
    const entry = await this.get('lease');
    return { epoch: entry?.value.toString() ?? '', revision: entry?.revision ?? 0 };
  }

  /** False if the lease is no longer at `revision`. An empty epoch frees it. */
  writeLease(epoch: string, revision: number): Promise<boolean> {
    return this.swap('lease', Buffer.from(epoch), revision);
  }

  /** The manifest as it was written. Without one, the epoch is ''. */
  async readPacked(): Promise<{ epoch: string; packed: Buffer; revision: number }> {
    const { value = Buffer.alloc(0), revision = 0 } = (await this.get('manifest')) ?? {};
    const split = value.indexOf('\n');
    return { epoch: value.toString('latin1', 0, split), packed: value.subarray(split + 1), revision };
  }

  /** With a damaged value, `manifest` is undefined and the revision still allows replacing it. */
  async readManifest(): Promise<Partial<StoredManifest> & { revision: number }> {
    const { epoch, packed, revision } = await this.readPacked();
    if (packed.length === 0) return { revision };
    try {
      return { epoch, manifest: unpackManifest(packed, 'the manifest in NATS'), revision };
    } catch (error) {
      if (error instanceof TrikeyError && error.kind === 'corrupt') return { revision };
      throw error;
    }
  }

  /** False if the manifest is no longer at `revision`. */
  writeManifest(epoch: string, packed: Uint8Array, revision: number): Promise<boolean> {
    return this.swap('manifest', Buffer.concat([Buffer.from(`${epoch}\n`), packed]), revision);
  }

  private open(): Promise<KV> {
    this.bucket ??= this.nats.jetstream().views.kv(BUCKET, { bindOnly: true, allow_direct: false });
    return this.bucket.catch((error) => {
      this.bucket = undefined;
      throw error;
    });
  }

  /** NATS 2.9 crashes if it is asked for a value while it makes the bucket. It can safely be asked for the bucket's size. */
  private async isFilled(): Promise<boolean> {
    const server = this.nats.info?.server_id;
    if (server !== undefined && server === this.filledOn) return true;
    const { values } = await (await this.open()).status();
    if (values > 0) this.filledOn = server;
    return values > 0;
  }

  private async get(key: string): Promise<{ value: Buffer; revision: number } | undefined> {
    try {
      const entry = (await this.isFilled()) && (await (await this.open()).get(key));
      return entry ? { value: bufferOf(entry.value), revision: entry.revision } : undefined;
    } catch (error) {
      if (jetStreamCode(error) === STREAM_NOT_FOUND) return undefined;
      throw error;
    }
  }

  private async swap(key: string, value: Uint8Array, revision: number): Promise<boolean> {
    try {
      await (await this.open()).put(key, value, { previousSeq: revision });
      return true;
    } catch (error) {
      if (jetStreamCode(error) === WRONG_LAST_SEQUENCE) return false;
      throw error;
    }
  }
}
