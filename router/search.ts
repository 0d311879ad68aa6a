import { throwIfAborted } from '../common/api/errors.js';
import { checkOption } from '../common/api/limits.js';
import type { Hit, SearchOptions, SearchResult } from '../common/api/types.js';
import type { ListRequest } from '../common/read/list-reader.js';
import type { OpenSegment, Snapshot } from '../common/read/snapshot.js';
import { readExcerpts } from './excerpts.js';
import { explain } from './explain.js';
import { PreparedQuery } from './prepared-query.js';
import type { Lexicon } from './query/pattern.js';
import { Frequencies, ScoredTerms } from './rank/frequencies.js';
import { type Contender, checkWeights, Ranker } from './rank/ranker.js';
import { readRepeats } from './rank/repeats.js';

const DEFAULT_LIMIT = 10;
const SNIPPET_CONTEXT = 10;
/** Lists are fetched for about this many words of the index at once: few round trips, and bounded memory. */
const WORDS_PER_ROUND_TRIP = 200_000_000;

function roundTrips(segments: OpenSegment[]): OpenSegment[][] {
  const trips: OpenSegment[][] = [];
  let words = Number.POSITIVE_INFINITY;
  for (const segment of segments) {
    words += segment.words;
    if (words > WORDS_PER_ROUND_TRIP) {
      trips.push([]);
      words = segment.words;
    }
    trips[trips.length - 1].push(segment);
  }
  return trips;
}

function toHit({ frequencies, ordinal, positions, score }: Contender): Hit {
  const { documents } = frequencies.segment;
  const span = positions.length === 0 ? 0 : positions[positions.length - 1] - positions[0];
  const hit: Hit = { id: documents.id(ordinal), score, span, positions };
  const title = documents.title(ordinal);
  if (title) hit.title = title;
  if (positions.length === 0) hit.anywhere = true;
  return hit;
}

async function addSnippets(hits: Hit[], page: Contender[], snapshot: Snapshot, signal?: AbortSignal): Promise<void> {
  const places = page.map(({ frequencies: { segment }, ordinal }, i) => ({
    segment,
    ordinal,
    positions: hits[i].positions,
  }));
  (await readExcerpts(snapshot, places, SNIPPET_CONTEXT, signal)).forEach(({ left, match, right, highlights }, i) => {
    hits[i].snippet = left + match + right;
    hits[i].highlights = highlights.map(([from, to]) => [left.length + from, left.length + to]);
  });
}

export async function search(
  text: string,
  options: SearchOptions,
  snapshot: Snapshot,
  lexicon: Lexicon,
): Promise<SearchResult> {
  const startedAt = performance.now();
  const { signal } = options;
  const limit = checkOption('limit', options.limit ?? DEFAULT_LIMIT);
  const offset = checkOption('offset', options.offset ?? 0);
  const weights = checkWeights(options.weights);
  const query = await PreparedQuery.prepare(text, options, snapshot, lexicon);
  const scored = new ScoredTerms(query.pattern);
  const end = limit === 0 ? 0 : offset + limit;
  const matches = new Ranker(scored, weights, end);
  const anywhere = options.anywhere ? new Ranker(scored, weights, end) : undefined;
  const allFrequencies: Frequencies[] = [];

  for (const segments of roundTrips(snapshot.segments)) {
    throwIfAborted(signal);
    const requests: ListRequest[] = [];
    for (const segment of segments) {
      query.request(segment, requests);
      scored.request(segment, requests);
    }
    const lists = await snapshot.lists.read(requests, signal);
    const each = query.keys.length + scored.terms.length;
    for (let i = 0; i < segments.length; i++) {
      const segment = segments[i];
      const scan = query.scan(segment, lists, i * each);
      const frequencies = new Frequencies(segment, scored, lists.slice(i * each + query.keys.length, (i + 1) * each));
      allFrequencies.push(frequencies);
      const matched = anywhere && new Set<number>();
      const found = (ordinal: number, positions: number[]): void => {
        matches.add(frequencies, ordinal, positions);
        matched?.add(ordinal);
      };
      scan.eachBest(0, found);
      while (scan.paused) {
        await new Promise(setImmediate);
        throwIfAborted(signal);
        scan.eachBest(scan.resume(), found);
      }
      if (anywhere) {
        const hasRepeats = await readRepeats(query.pattern, segment, snapshot.lists, signal);
        for (const ordinal of frequencies.holdingAll()) {
          if (!matched?.has(ordinal) && hasRepeats(ordinal) && !scan.hides(ordinal))
            anywhere.add(frequencies, ordinal, []);
        }
      }
      scan.finish();
    }
  }

  const { total } = matches;
  const best = matches.best(snapshot, allFrequencies);
  const page = (anywhere && total < end ? best.concat(anywhere.best(snapshot, allFrequencies)) : best).slice(
    offset,
    end,
  );
  const hits = page.map(toHit);
  if (options.snippets !== false) await addSnippets(hits, page, snapshot, signal);
  const stats = { postingsRead: query.tally.postings, bytesRead: query.tally.bytes, route: query.route };
  const result: SearchResult = { total, tookMs: 0, hits, stats };
  if (anywhere) result.totalAnywhere = anywhere.total;
  if (options.explain) result.explain = await explain(query, snapshot, signal);
  result.tookMs = performance.now() - startedAt;
  return result;
}
