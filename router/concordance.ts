import { throwIfAborted } from '../common/api/errors.js';
import { checkOption } from '../common/api/limits.js';
import type { ConcordanceLine, ConcordanceOptions } from '../common/api/types.js';
import type { ListRequest } from '../common/read/list-reader.js';
import type { Snapshot } from '../common/read/snapshot.js';
import { type Place, readExcerpts } from './excerpts.js';
import { END } from './match/list-cursor.js';
import { PreparedQuery } from './prepared-query.js';
import type { Lexicon } from './query/pattern.js';

const DEFAULT_CONTEXT = 8;
const LINES_PER_READ = 256;

/** Holds one segment's lists and a few hundred lines at a time, however many matches there are. */
export async function* concordance(
  text: string,
  options: ConcordanceOptions,
  snapshot: Snapshot,
  lexicon: Lexicon,
): AsyncGenerator<ConcordanceLine> {
  const { signal } = options;
  const context = checkOption('context', options.context ?? DEFAULT_CONTEXT);
  const query = await PreparedQuery.prepare(text, options, snapshot, lexicon);
  for (const segment of snapshot.segments) {
    const requests: ListRequest[] = [];
    query.request(segment, requests);
    const scan = query.scan(segment, await snapshot.lists.read(requests, signal), 0);
    for (let from = 0, more = true; more; ) {
      throwIfAborted(signal);
      const places: Place[] = [];
      while (places.length < LINES_PER_READ && scan.next(from, END, query.pattern.window)) {
        const positions: number[] = [];
        scan.positionsInto(positions);
        places.push({ segment, ordinal: scan.ordinal, positions });
        from = scan.start + 1;
      }
      for (const [i, excerpt] of (await readExcerpts(snapshot, places, context, signal)).entries()) {
        const { ordinal, positions } = places[i];
        const span = positions[positions.length - 1] - positions[0];
        yield { id: segment.documents.id(ordinal), positions, span, ...excerpt };
      }
      more = places.length === LINES_PER_READ || scan.paused;
      if (scan.paused) from = scan.resume();
      // Local reads never leave the microtask queue, where a long listing would starve every other request.
      if (more) await new Promise(setImmediate);
    }
  }
}
