import { once } from 'node:events';
import type { Texts } from '../analysis/chunk.js';
import { throwIfAborted, toTrikeyError } from '../api/errors.js';
import type { AnalysisReply, AnalysisRequest } from '../jobs/blobs.js';
import { decodeData, encodeData } from '../jobs/encoding.js';
import { FORMAT_VERSION } from '../manifest/manifest.js';
import { piecesOf, readPayload } from './payloads.js';
import type { Peers } from './peers.js';
import { TransferService } from './protos.js';

/** Sends texts to a worker, which holds their chunk under `name` until `held` aborts. */
export async function analyseOn(
  peers: Peers,
  worker: string,
  name: string,
  texts: Texts,
  held: AbortSignal,
): Promise<AnalysisReply> {
  throwIfAborted(held);
  const released = once(held, 'abort');
  async function* requests(): AsyncGenerator<{ slices: Uint8Array[] }> {
    yield* piecesOf(encodeData({ format: FORMAT_VERSION, name, texts } satisfies AnalysisRequest));
    await released;
  }
  const reply = await peers.whileUp(peers.worker(worker), held, (connection, whileUp) => {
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
  throwIfAborted(held);
  return decodeData<AnalysisReply>(reply);
}
