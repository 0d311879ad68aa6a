/** Has each chunk analysed by the least busy worker. Its text is kept only until enough workers have the chunk. */

import { randomBytes } from 'node:crypto';
import type { Analysis, AnalysisTasks } from '../../common/analysis/analyse.js';
import { weightOf } from '../../common/analysis/chunk.js';
import { type JoinedTexts, joinTexts } from '../../common/api/encoded-text.js';
import { messageOf, throwIfAborted } from '../../common/api/errors.js';
import { analyseOn } from '../../common/grpc/analysis.js';
import { BlobFetcher, type BlobStore, blobsOf } from '../../common/grpc/blob-store.js';
import type { Peers } from '../../common/grpc/peers.js';
import { type AnalysisReply, blobName } from '../../common/jobs/blobs.js';
import type { ChunkTexts, HeldChunk } from '../../common/jobs/job.js';
import type { Member } from '../../common/nats/members.js';
import { linkedController, OVER } from '../../common/runtime/concurrency.js';
import type { Threads } from '../../common/runtime/threads.js';
import type { Logger } from '../../common/telemetry/log.js';
import { ChunkCopies } from './chunk-copies.js';
import { RouterText } from './intake.js';

/** Less text than this is analysed here sooner than it is sent and fetched, and its chunk travels in its job. */
const MIN_SENT_BYTES = 50_000;

export interface AnalystOptions {
  replicas: number;
  blobStore: BlobStore;
  threads: Threads<AnalysisTasks>;
  log: Logger;
}

/** The texts of a chunk, wherever they are. Dropping them also ends what `analyseOn` has asked the worker to hold. */
interface Source {
  analyseOn(worker: string, name: string): Promise<AnalysisReply>;
  read(): Promise<JoinedTexts>;
  drop(): void;
}

function sourceOf({ analyser, texts, length }: ChunkTexts, peers: Peers, signal: AbortSignal | undefined): Source {
  if (texts[0] instanceof RouterText) {
    const { router } = texts[0];
    const numbers = texts.map((text) => (text as RouterText).number);
    return {
      analyseOn: (worker, name) => router.ask({ texts: numbers, analyse: { worker, name, analyser } }),
      read: () => router.ask({ texts: numbers }),
      drop: () => router.outbox.send({ drop: numbers }),
    };
  }
  return localSource(joinTexts(texts, length), analyser, peers, linkedController(signal));
}

function localSource(joined: JoinedTexts, analyser: string, peers: Peers, held: AbortController): Source {
  return {
    analyseOn: (worker, name) => analyseOn(peers, worker, name, { ...joined, analyser }, held.signal),
    read: async () => joined,
    drop: () => held.abort(OVER),
  };
}

export class Analysts {
  private readonly peers: Peers;
  private readonly options: AnalystOptions;
  /** By worker: the chunks that it has not answered for yet, and the turn at which it was last given one. */
  private readonly loads = new Map<string, { running: number; turn: number }>();
  private turn = 0;

  constructor(peers: Peers, options: AnalystOptions) {
    this.peers = peers;
    this.options = options;
  }

  get count(): number {
    return this.peers.members.live('worker').reduce((sum, { threads = 1 }) => sum + threads, 0) || 1;
  }

  async analyse(texts: ChunkTexts, signal?: AbortSignal): Promise<HeldChunk> {
    throwIfAborted(signal);
    const { analyser } = texts;
    const source = sourceOf(texts, this.peers, signal);
    const worker = texts.length < MIN_SENT_BYTES ? undefined : this.leastBusy();
    if (worker) {
      const name = randomBytes(8).toString('hex');
      const load = this.loadOf(worker.name);
      load.running++;
      load.turn = ++this.turn;
      try {
        const reply = await source.analyseOn(worker.name, name);
        throwIfAborted(signal);
        return this.hold({ name, analyser, reply, worker }, source, signal);
      } catch (error) {
        throwIfAborted(signal);
        this.peers.noteFailed(worker.name);
        this.options.log.warn({ worker: worker.name }, `analysing here, as the worker failed: ${messageOf(error)}`);
      } finally {
        load.running--;
      }
    }
    return { ...(await this.analyseHere(source, analyser).finally(source.drop)), release: () => undefined };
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

  private async analyseHere(source: Source, analyser: string): Promise<Analysis> {
    const texts = { ...(await source.read()), analyser };
    return this.options.threads.run('analyse', texts, weightOf(texts));
  }

  /** A worker that finds none of the chunk's first holders asks here. */
  private hold(
    { name, analyser, reply, worker }: { name: string; analyser: string; reply: AnalysisReply; worker: Member },
    source: Source,
    signal: AbortSignal | undefined,
  ): HeldChunk {
    const { blobStore, replicas } = this.options;
    const { checksums, ...analysis } = reply;
    const held = linkedController(signal);
    let kept: Source | undefined = source;
    const dropText = (): void => {
      kept?.drop();
      kept = undefined;
    };
    const blobs = checksums.map((checksum, i) => ({ name: blobName(name, i), checksum }));
    const copies = new ChunkCopies(this.peers, blobs, worker, Math.max(2, replicas), held.signal, dropText);
    let again: Promise<Analysis> | undefined;
    const releases = blobs.map((blob, i) =>
      blobStore.hold(blob.name, () =>
        new BlobFetcher(this.peers, blobStore).readBlobs([copies.located()[i]], held.signal).catch(async (error) => {
          again ??= kept && this.analyseHere(kept, analyser);
          if (!again) throw error;
          return [blobsOf((await again).chunk)[i]];
        }),
      ),
    );
    held.signal.addEventListener('abort', () => {
      dropText();
      for (const release of releases) release();
    });
    const [words, text] = copies.located();
    return { ...analysis, chunk: { words, text }, release: () => held.abort(OVER) };
  }
}
