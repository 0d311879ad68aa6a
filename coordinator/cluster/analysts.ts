/** Gives each chunk to the least busy worker, and keeps its text until it is released, in case that worker is lost. */

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { Analysis, AnalysisTasks } from '../../common/analysis/analyse.js';
import { type Texts, weightOf } from '../../common/analysis/chunk.js';
import { messageOf, throwIfAborted, toTrikeyError } from '../../common/api/errors.js';
import { type BlobStore, blobsOf } from '../../common/grpc/blob-store.js';
import { piecesOf, readPayload } from '../../common/grpc/payloads.js';
import type { Peers } from '../../common/grpc/peers.js';
import { TransferService } from '../../common/grpc/protos.js';
import { type AnalysisReply, type AnalysisRequest, blobName } from '../../common/jobs/blobs.js';
import { decodeData, encodeData } from '../../common/jobs/encoding.js';
import type { HeldChunk } from '../../common/jobs/job.js';
import { FORMAT_VERSION } from '../../common/manifest/manifest.js';
import type { Member } from '../../common/nats/members.js';
import { linkedController } from '../../common/runtime/concurrency.js';
import type { Threads } from '../../common/runtime/threads.js';
import type { Logger } from '../../common/telemetry/log.js';

/** Less text than this is analysed here sooner than it is sent and fetched, and its chunk travels in its job. */
const MIN_SENT_BYTES = 50_000;

export class Analysts {
  private readonly peers: Peers;
  private readonly blobStore: BlobStore;
  private readonly threads: Threads<AnalysisTasks>;
  private readonly log: Logger;
  /** By worker: the chunks that it has not answered for yet, and the turn at which it was last given one. */
  private readonly loads = new Map<string, { running: number; turn: number }>();
  private turn = 0;

  constructor(peers: Peers, blobStore: BlobStore, threads: Threads<AnalysisTasks>, log: Logger) {
    this.peers = peers;
    this.blobStore = blobStore;
    this.threads = threads;
    this.log = log;
  }

  get count(): number {
    return this.peers.members.live('worker').reduce((sum, { threads = 1 }) => sum + threads, 0) || 1;
  }

  async analyse(texts: Texts, signal?: AbortSignal): Promise<HeldChunk> {
    throwIfAborted(signal);
    const worker = texts.bytes.length < MIN_SENT_BYTES ? undefined : this.leastBusy();
    if (worker) {
      const held = linkedController(signal);
      const load = this.loadOf(worker.name);
      load.running++;
      load.turn = ++this.turn;
      try {
        return await this.analyseOn(worker, texts, held);
      } catch (error) {
        held.abort();
        throwIfAborted(signal);
        this.peers.noteFailed(worker.name);
        this.log.warn({ worker: worker.name }, `analysing here, as the worker failed: ${messageOf(error)}`);
      } finally {
        load.running--;
      }
    }
    return { ...(await this.analyseHere(texts)), release: () => undefined };
  }

  private loadOf(worker: string): { running: number; turn: number } {
    const load = this.loads.get(worker) ?? { running: 0, turn: 0 };
    this.loads.set(worker, load);
    return load;
  }

  private leastBusy(): Member | undefined {
    const backlog = ({ name, threads = 1 }: Member): number => this.loadOf(name).running / threads;
    return this.peers.members
      .live('worker')
      .filter(({ name }) => !this.peers.isSuspect(name))
      .sort((a, b) => backlog(a) - backlog(b) || this.loadOf(a.name).turn - this.loadOf(b.name).turn)[0];
  }

  private analyseHere(texts: Texts): Promise<Analysis> {
    return this.threads.run('analyse', texts, weightOf(texts));
  }

  private async analyseOn(worker: Member, texts: Texts, held: AbortController): Promise<HeldChunk> {
    const name = randomBytes(8).toString('hex');
    const released = once(held.signal, 'abort');
    async function* requests(): AsyncGenerator<{ slices: Uint8Array[] }> {
      yield* piecesOf(encodeData({ format: FORMAT_VERSION, name, texts } satisfies AnalysisRequest));
      await released;
    }
    const reply = await this.peers.whileUp(worker, held.signal, (connection, whileUp) => {
      // The call outlasts this wait, so it is cancelled only if the wait fails.
      const cancel = new AbortController();
      const replies = connection.twoWayStream(TransferService.Analyse, requests(), { signal: cancel.signal });
      const giveUp = (): void => cancel.abort(toTrikeyError(whileUp.reason));
      whileUp.addEventListener('abort', giveUp);
      return readPayload(replies).finally(() => {
        whileUp.removeEventListener('abort', giveUp);
        replies.next().catch(() => undefined);
      });
    });
    throwIfAborted(held.signal);
    const { checksums, ...analysis } = decodeData<AnalysisReply>(reply);
    let again: Promise<Analysis> | undefined;
    const [words, ...text] = checksums.map((checksum, i) => {
      const release = this.blobStore.hold(blobName(name, i), async () => {
        again ??= this.analyseHere(texts);
        return [blobsOf((await again).chunk)[i]];
      });
      void released.then(release);
      return { name: blobName(name, i), worker: worker.name, checksum };
    });
    return { ...analysis, chunk: { words, text }, release: () => held.abort() };
  }
}
