import { OPTIONS, type SearchOptions, type Weights } from '../../common/api/options.js';
import type { Hit, Route, SearchResult, SearchStats } from '../../common/api/types.js';
import { decodeFields } from '../../common/format/fields.js';
import { readColumns } from '../../common/read/documents.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { ScoredWords } from '../collect/bm25.js';
import type { Call } from '../collect/call.js';
import { byScoreThenId, type Ranked, type RankedDocument, type Ranking } from '../collect/ranking.js';
import { firstOf } from '../collect/top-k.js';
import type { Access } from '../plan/access.js';
import { meaningOf } from '../plan/compile.js';
import type { MatchPlan, Plan } from '../plan/plan.js';
import { matchedLeaves, planFurtherApart, planQuery, type ResolvedQuery, resolveQuery } from '../plan/resolve.js';
import { readExcerpts } from './excerpts.js';
import { explain } from './explain.js';

const SNIPPET_CONTEXT = 10;
const DEFAULTS = OPTIONS.search;

/** By the lists that the matches come from. */
function routeOf({ unions, shown }: Access): Route {
  let route: Route | undefined;
  for (const keys of [...unions, shown])
    for (const { kind, wildcard } of keys)
      if (wildcard < 0) route = route === undefined || route === kind ? kind : 'mixed';
  return route ?? 'positional';
}

function weightsOf(given: Partial<Weights> | undefined): Weights {
  const usual = DEFAULTS.weights.default;
  if (!given) return usual;
  return {
    rank: given.rank ?? usual.rank,
    bm25: given.bm25 ?? usual.bm25,
    proximity: given.proximity ?? usual.proximity,
  };
}

function scoredWords({ root, shape }: ResolvedQuery): ScoredWords {
  const scored: ScoredWords = { terms: [], ends: [], counts: [] };
  const signatures: string[] = [];
  for (const leaf of matchedLeaves(root)) {
    if (leaf.kind !== 'word') continue;
    const { signature, terms } = meaningOf(leaf, shape).word;
    const same = signatures.indexOf(signature);
    if (same >= 0) scored.counts[same]++;
    else {
      signatures.push(signature);
      scored.ends.push(scored.terms.push(...terms));
      scored.counts.push(1);
    }
  }
  return scored;
}

/** With a `limit` below 1 it only counts. */
async function rank(plan: Plan, ranked: Ranked, call: Call): Promise<Ranking & Omit<SearchStats, 'route'>> {
  const { words, limit, weights } = ranked;
  const goal = limit > 0 ? { kind: 'rank' as const, words, limit, weights } : { kind: 'count' as const };
  const found = { total: 0, best: [] as RankedDocument[], postingsRead: 0, bytesRead: 0 };
  const lists: RankedDocument[][] = [];
  for (const { result, postings, bytes } of await call.scans.all(goal, plan, call)) {
    found.total += typeof result === 'number' ? result : result.total;
    found.postingsRead += postings;
    found.bytesRead += bytes;
    if (typeof result !== 'number') lists.push(result.best);
  }
  if (lists.length > 0) found.best = firstOf(lists, limit, byScoreThenId);
  return found;
}

function toHit({ id, score, positions }: RankedDocument): Hit {
  return { id, score, span: positions.length === 0 ? 0 : positions[positions.length - 1] - positions[0], positions };
}

async function addLabels(hits: Hit[], page: RankedDocument[], { snapshot, fetcher }: Call): Promise<void> {
  const documents = page.map(({ segment, ordinal }) => ({ segment: snapshot.segments[segment], ordinal }));
  const { title, fields } = await readColumns(documents, ['title', 'fields'], fetcher);
  for (const [i, hit] of hits.entries()) {
    if (title[i]) hit.title = title[i];
    if (fields[i]) Object.assign(hit, decodeFields(fields[i]));
  }
}

const hasLabels = ({ info }: SegmentReader): boolean =>
  info.columns.includes('title') || info.columns.includes('fields');

async function addSnippets(hits: Hit[], page: RankedDocument[], call: Call): Promise<void> {
  const excerpts = await readExcerpts(page, SNIPPET_CONTEXT, call);
  for (let i = 0; i < hits.length; i++) {
    const { left, match, right, highlights } = excerpts[i];
    for (const range of highlights) {
      range[0] += left.length;
      range[1] += left.length;
    }
    hits[i].snippet = left + match + right;
    hits[i].highlights = highlights;
  }
}

export async function search(text: string, options: SearchOptions, call: Call): Promise<SearchResult> {
  const startedAt = performance.now();
  const limit = options.limit ?? DEFAULTS.limit.default;
  const offset = options.offset ?? DEFAULTS.offset.default;
  const isBaseline = options.baseline === true;
  const query = await resolveQuery(text, options, call);
  const plan = await planQuery(query, call, isBaseline);

  const ranked = {
    words: scoredWords(query),
    limit: limit === 0 ? 0 : offset + limit,
    weights: weightsOf(options.weights),
  };
  const { total, best, postingsRead, bytesRead } = await rank(plan, ranked, call);
  const others =
    options.anywhere &&
    (await rank(await planFurtherApart(query, call, isBaseline), { ...ranked, limit: ranked.limit - total }, call));
  const page = (others ? best.concat(others.best) : best).slice(offset);
  const hits = page.map(toHit);
  if (call.snapshot.segments.some(hasLabels)) await addLabels(hits, page, call);
  if (others) for (const hit of hits) if (hit.positions.length === 0) hit.anywhere = true;
  if (options.snippets !== false && hits.length > 0) await addSnippets(hits, page, call);

  const stats = { postingsRead, bytesRead, route: routeOf((plan.matches as MatchPlan).plain) };
  const result: SearchResult = { total, tookMs: 0, hits, stats };
  if (others) result.totalAnywhere = others.total;
  if (options.explain) result.explain = await explain(query, plan, call);
  result.tookMs = performance.now() - startedAt;
  return result;
}
