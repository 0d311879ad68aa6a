/** Engines that pass each call on to a role that is looked up for that call. */
import type { ReadEngine, WriteEngine } from '../../common/api/engine.js';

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

/** How reads reach an engine. */
export interface ReadRoute {
  call<T>(signal: AbortSignal | undefined, read: (engine: ReadEngine) => Promise<T>): Promise<T>;
  stream<T extends object>(
    signal: AbortSignal | undefined,
    read: (engine: ReadEngine) => AsyncIterable<T>,
  ): AsyncIterable<T>;
}

export function readsBy({ call, stream }: ReadRoute): ReadEngine {
  return {
    search: (query, options) => call(options?.signal, (engine) => engine.search(query, options)),
    count: (query, options) => call(options?.signal, (engine) => engine.count(query, options)),
    collocates: (query, options) => call(options?.signal, (engine) => engine.collocates(query, options)),
    show: (id, options) => call(options?.signal, (engine) => engine.show(id, options)),
    stats: (options) => call(options?.signal, (engine) => engine.stats(options)),
    plan: (options) => call(options?.signal, (engine) => engine.plan(options)),
    concordance: (query, options) => stream(options?.signal, (engine) => engine.concordance(query, options)),
    documents: (options) => stream(options?.signal, (engine) => engine.documents(options)),
    exportArchive: (options) => stream(options?.signal, (engine) => engine.exportArchive(options)),
  };
}

export function forwardReads(reader: Lookup<ReadEngine>): ReadEngine {
  return readsBy({
    call: (signal, read) => callOn(reader, signal, read),
    async *stream(signal, read) {
      yield* read(await reader(signal));
    },
  });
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
