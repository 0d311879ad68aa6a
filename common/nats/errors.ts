import { ErrorCode } from 'nats';
import { codeOf, messageOf, TrikeyError, throwIfAborted } from '../api/errors.js';
import { pause } from '../runtime/concurrency.js';
import type { Members } from './members.js';

const STORE_FULL = /insufficient (storage )?resources|resource limits exceeded|no space left|quota exceeded/i;
/** JetStream has too few servers for a stream. */
const NO_PEERS = 10005;

/** JetStream's own number for an error. */
export function jetStreamCode(error: unknown): number | undefined {
  return (error as { api_error?: { err_code?: number } } | undefined)?.api_error?.err_code;
}

/** A full store is `io`. Whatever else NATS fails with, another try may do better. */
export function natsError(activity: string, error: unknown): TrikeyError {
  if (error instanceof TrikeyError) return error;
  let cause = messageOf(error);
  if (STORE_FULL.test(cause)) {
    const mend = 'free room on its volume, or raise its max_file_store';
    return new TrikeyError('io', `NATS's store is full, so ${activity} failed (${cause}); ${mend}`, { cause: error });
  }
  if (codeOf(error) === ErrorCode.NoResponders) cause = 'JetStream has no leader, or has stopped for a full disk';
  if (jetStreamCode(error) === NO_PEERS) cause += '; check --nats-replicas, and that every NATS server has joined';
  return new TrikeyError('unavailable', `NATS failed while ${activity}: ${cause}`, { cause: error });
}

/** Tries `step` again through a restart of NATS or an election. A `TrikeyError` of its own is final. */
export async function persist<T>(
  activity: string,
  { patienceMs, beatMs }: Members,
  signal: AbortSignal | undefined,
  step: () => Promise<T>,
): Promise<T> {
  for (const deadline = performance.now() + patienceMs; ; await pause(beatMs, signal)) {
    throwIfAborted(signal);
    try {
      return await step();
    } catch (thrown) {
      const error = natsError(activity, thrown);
      if (error === thrown || error.kind !== 'unavailable' || performance.now() > deadline) throw error;
    }
  }
}
