/** How a router asks the coordinator or a worker for the last commit that it knows of. */
import { TrikeyError } from '../api/errors.js';
import type { Manifest } from '../manifest/manifest.js';
import { packManifest, unpackManifest } from '../nats/state.js';
import type { Connection, OutgoingOptions } from './connection.js';
import { type Handler, unary } from './handlers.js';
import { TransferService } from './protos.js';

export interface CommitQuestion extends Pick<Manifest, 'indexId' | 'version'> {
  /** The id of a router that wants a read lease, or ''. */
  router: string;
}

export interface Commit {
  manifest: Manifest;
  /** Counted from when the question was sent. */
  leaseMs: number;
}

/** A string says why there is no answer. That is routine in an outage, and would flood the log as a failed call. */
export function commitHandler(answer: (question: CommitQuestion) => Commit | string): Handler {
  return unary(TransferService.ReadCommit, 'write', async (question) => {
    const commit = answer(question);
    if (typeof commit === 'string') return { refusal: commit };
    const { manifest, leaseMs } = commit;
    const isNews = manifest.indexId !== question.indexId || manifest.version > question.version;
    return { manifest: isNews ? packManifest(manifest) : undefined, leaseMs };
  });
}

/** The manifest is `known` again unless the other has a later one, or one of another index. */
export async function readCommit(
  connection: Connection,
  known: Manifest,
  router: string,
  options: OutgoingOptions,
): Promise<Commit> {
  const question = { indexId: known.indexId, version: known.version, router };
  const { manifest, leaseMs, refusal } = await connection.unary(TransferService.ReadCommit, question, options);
  if (refusal) throw new TrikeyError('unavailable', refusal);
  const place = `the manifest from ${connection.address}`;
  return { manifest: manifest.length > 0 ? unpackManifest(manifest, place) : known, leaseMs };
}
