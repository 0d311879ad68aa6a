import type { ReadEngine } from '../../common/api/engine.js';
import { readsBy } from './forward.js';
import { Gate } from './gate.js';

export const MAX_QUEUED = 256;

/** Each class of call has its own places, so that slow readers and long builds cannot starve searches. */
export interface LoadLimits {
  /** Search, Show, Stats and Plan. Default 32. */
  maxConcurrentSearches?: number;
  /** Concordance, ListDocuments and Backup, which last as long as their reader takes. Default 64. */
  maxConcurrentStreams?: number;
  /** Count and Collocates, which can each hold a large table. Default 4. */
  maxConcurrentCounts?: number;
  /** All of IndexService. Default 8. */
  maxConcurrentWrites?: number;
  /** How many more calls of each class may wait. The next fails as `overloaded`. Default 256. */
  maxQueued?: number;
  /** How long an upload may send nothing. Default: without end, unless it keeps others out. */
  uploadIdleSeconds?: number;
}

const gated = new WeakMap<ReadEngine, ReadEngine>();

/** The engine behind its gates, which all that serve it share. Every call must have a signal. */
export function gatedReads(engine: ReadEngine, limits: LoadLimits): ReadEngine {
  const known = gated.get(engine);
  if (known) return known;
  const {
    maxConcurrentSearches = 32,
    maxConcurrentStreams = 64,
    maxConcurrentCounts = 4,
    maxQueued = MAX_QUEUED,
  } = limits;
  const streams = new Gate('streams', maxConcurrentStreams, maxQueued);
  const behind = (calls: Gate): ReadEngine =>
    readsBy({
      call: (signal, read) => calls.run(signal as AbortSignal, () => read(engine)),
      stream: (signal, read) => streams.stream(signal as AbortSignal, () => read(engine)),
    });
  const { count, collocates } = behind(new Gate('counts', maxConcurrentCounts, maxQueued));
  const reads = { ...behind(new Gate('searches', maxConcurrentSearches, maxQueued)), count, collocates };
  gated.set(engine, reads);
  return reads;
}
