/** Finds the manifest that a new epoch starts from. NATS can lose what it acknowledged, so the workers have a say. */
import { randomUUID } from 'node:crypto';
import type { NatsConnection } from 'nats';
import { TrikeyError } from '../../common/api/errors.js';
import type { IndexSettings } from '../../common/api/types.js';
import { emptyManifest, type Manifest } from '../../common/manifest/manifest.js';
import { askManifest } from '../../common/nats/follower.js';
import type { Members } from '../../common/nats/members.js';

/** A commit that was never acknowledged may have reached a router before NATS lost it. Its version is not used again. */
const VERSIONS_SKIPPED = 100;

export interface Expectations {
  /** The settings of a new index. */
  defaults: IndexSettings;
  /** How many workers must be up before files are first placed. */
  workers: number;
  replicas: number;
}

/** `stored` is what NATS has. Fails as unavailable while too few workers are up to be sure. */
export async function recoverManifest(
  nats: NatsConnection,
  members: Members,
  stored: Manifest | undefined,
  expected: Expectations,
): Promise<Manifest> {
  const workers = members.live('worker');
  const isSteady = members.workersSteady;
  const ahead = workers.filter(({ version }) => version > (stored?.layout ? stored.version : -1));
  const copies = await Promise.all(ahead.map((worker) => askManifest(nats, worker, members.timeoutMs)));
  const [newest] = copies
    .filter((copy) => copy !== undefined)
    .filter(({ indexId, layout }) => (stored?.layout ? indexId === stored.indexId : layout !== undefined))
    .filter((copy) => copy.indexId !== stored?.indexId || copy.version > stored.version)
    .sort((a, b) => b.version - a.version);

  const isUp = (name: string): boolean => workers.some((worker) => worker.name === name);
  // An acknowledged commit is on one replica of every file at least, so all the replicas of any one file know of it.
  const isLatest = ({ placement }: Manifest): boolean => placement.some((holders) => holders.every(isUp));
  const startMore = (purpose: string, { placement }: Manifest): TrikeyError => {
    const absent = [...new Set(placement.flat())].filter((name) => !isUp(name));
    return new TrikeyError('unavailable', `${purpose}, start more of ${absent.join(', ')}`);
  };

  if (newest) {
    if (isLatest(newest)) return { ...newest, version: newest.version + VERSIONS_SKIPPED };
    throw startMore('NATS has lost the manifest; to recover it', newest);
  }
  // Writes must go on while a replica is down, so once no more workers are coming, enough of them to write will do.
  if (stored?.layout) {
    if (isLatest(stored) || (isSteady && stored.placement.every((holders) => holders.some(isUp)))) return stored;
    throw startMore('to confirm that NATS has the last commit', stored);
  }
  if (workers.length >= (stored && isSteady ? expected.replicas : expected.workers))
    return stored ? { ...stored, defaults: expected.defaults } : emptyManifest(randomUUID(), expected.defaults);
  throw new TrikeyError('unavailable', `a new index needs ${expected.workers} workers, and ${workers.length} are up`);
}
