/** Engines that pass each call on to a role that is looked up for that call. */
import type { ReadEngine, WriteEngine } from '../common/api/engine.js';

export function forwardReads(reader: () => ReadEngine): ReadEngine {
  return {
    search: async (query, options) => reader().search(query, options),
    stats: async (options) => reader().stats(options),
    plan: async (options) => reader().plan(options),
    concordance: (query, options) => reader().concordance(query, options),
    documents: (options) => reader().documents(options),
    exportArchive: (options) => reader().exportArchive(options),
  };
}

/** `after` runs when a call has succeeded, before it returns. */
export function forwardWrites(
  writer: () => WriteEngine | Promise<WriteEngine>,
  after?: () => Promise<void>,
): WriteEngine {
  const write = async <T>(call: (writer: WriteEngine) => Promise<T>): Promise<T> => {
    const found = writer();
    // A local writer gets the call at once, so that a `close` straight after waits for it.
    const result = await call(found instanceof Promise ? await found : found);
    await after?.();
    return result;
  };
  return {
    add: (documents, options) => write((found) => found.add(documents, options)),
    delete: (ids, options) => write((found) => found.delete(ids, options)),
    verify: (options) => write((found) => found.verify(options)),
    compact: (options) => write((found) => found.compact(options)),
    reindex: (options) => write((found) => found.reindex(options)),
    importArchive: (chunks, options) => write((found) => found.importArchive(chunks, options)),
    drainWorker: (name, options) => write((found) => found.drainWorker(name, options)),
  };
}
