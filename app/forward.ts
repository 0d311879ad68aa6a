/** Engines that pass each call on to a role that is looked up for that call. */
import type { ReadEngine, WriteEngine } from '../common/api/engine.js';

type Lookup<Role> = (signal: AbortSignal | undefined) => Role | Promise<Role>;

/** A role that is at hand gets the call at once, so that a `close` straight after waits for it. */
async function callOn<Role, T>(
  lookup: Lookup<Role>,
  signal: AbortSignal | undefined,
  call: (role: Role) => Promise<T>,
): Promise<T> {
  const found = lookup(signal);
  return call(found instanceof Promise ? await found : found);
}

export function forwardReads(reader: Lookup<ReadEngine>): ReadEngine {
  async function* stream<T>(
    signal: AbortSignal | undefined,
    call: (reader: ReadEngine) => AsyncIterable<T>,
  ): AsyncGenerator<T> {
    yield* call(await reader(signal));
  }
  return {
    search: (query, options) => callOn(reader, options?.signal, (found) => found.search(query, options)),
    stats: (options) => callOn(reader, options?.signal, (found) => found.stats(options)),
    plan: (options) => callOn(reader, options?.signal, (found) => found.plan(options)),
    concordance: (query, options) => stream(options?.signal, (found) => found.concordance(query, options)),
    documents: (options) => stream(options?.signal, (found) => found.documents(options)),
    exportArchive: (options) => stream(options?.signal, (found) => found.exportArchive(options)),
  };
}

export function forwardWrites(writer: Lookup<WriteEngine>): WriteEngine {
  return {
    add: (documents, options) => callOn(writer, options?.signal, (found) => found.add(documents, options)),
    delete: (ids, options) => callOn(writer, options?.signal, (found) => found.delete(ids, options)),
    verify: (options) => callOn(writer, options?.signal, (found) => found.verify(options)),
    compact: (options) => callOn(writer, options?.signal, (found) => found.compact(options)),
    reindex: (options) => callOn(writer, options?.signal, (found) => found.reindex(options)),
    importArchive: (chunks, options) =>
      callOn(writer, options?.signal, (found) => found.importArchive(chunks, options)),
    drainWorker: (name, options) => callOn(writer, options?.signal, (found) => found.drainWorker(name, options)),
  };
}
