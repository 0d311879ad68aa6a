import { checkOption } from '../common/api/limits.js';
import type { Hit, Route, SearchOptions, SearchResult } from '../common/api/types.js';
import { decodeFields } from '../common/format/fields.js';
import { readColumns } from '../common/read/documents.js';
import type { Call } from './call.js';
import { checkWeights, type RankedDocument, type Ranking } from './collect/ranking.js';
import { readExcerpts } from './excerpts.js';
import { explain } from './explain.js';
import { ScanContext } from './match/posting-reader.js';
import type { Plan, QueryPlan } from './plan/plan.js';
import { planQuery } from './plan/planner.js';
import { resolveQuery } from './query/resolve.js';
import { reach } from './scatter/scatter.js';

const DEFAULT_LIMIT = 10;
const SNIPPET_CONTEXT = 10;

function routeOf({ keys }: Plan): Route {
  return keys.every(({ kind }) => kind === keys[0].kind) ? (keys[0]?.kind ?? 'positional') : 'mixed';
}

async function toHits(page: RankedDocument[], { snapshot, fetcher }: Call): Promise<Hit[]> {
  const documents = page.map(({ segment, ordinal }) => ({ segment: snapshot.segments[segment], ordinal }));
  const { title, fields } = await readColumns(documents, ['title', 'fields'], fetcher);
  return page.map(({ id, score, positions }, i) => {
    const span = positions.length === 0 ? 0 : positions[positions.length - 1] - positions[0];
    const hit: Hit = { id, score, span, positions };
    if (title[i]) hit.title = title[i];
    if (fields[i]) Object.assign(hit, decodeFields(fields[i]));
    if (positions.length === 0) hit.anywhere = true;
    return hit;
  });
}

async function addSnippets(hits: Hit[], page: RankedDocument[], call: Call): Promise<void> {
  (await readExcerpts(page, SNIPPET_CONTEXT, call)).forEach(({ left, match, right, highlights }, i) => {
    hits[i].snippet = left + match + right;
    hits[i].highlights = highlights.map(([from, to]) => [left.length + from, left.length + to]);
  });
}

export async function search(text: string, options: SearchOptions, call: Call): Promise<SearchResult> {
  const startedAt = performance.now();
  const { fetcher } = call;
  const limit = checkOption('limit', options.limit ?? DEFAULT_LIMIT);
  const offset = checkOption('offset', options.offset ?? 0);
  const weights = checkWeights(options.weights);
  const query = await resolveQuery(text, options, call);
  const isBaseline = options.baseline === true;
  const plan = await planQuery(query.tree, call, isBaseline);
  const end = limit === 0 ? 0 : offset + limit;
  const { pattern } = query;
  const rank = async (ranked: QueryPlan, count: number, context: ScanContext): Promise<Ranking> =>
    count > 0
      ? reach({ kind: 'rank', pattern, limit: count, weights }, ranked, call, context)
      : { total: await reach({ kind: 'count' }, ranked, call, context), best: [] };

  const context = new ScanContext(fetcher, isBaseline);
  const { total, best } = await rank(plan, end, context);
  const others =
    options.anywhere &&
    (await rank(await planQuery(query.furtherApart(), call, isBaseline), end - total, new ScanContext(fetcher)));
  const page = (others ? best.concat(others.best) : best).slice(offset);
  const hits = await toHits(page, call);
  if (options.snippets !== false) await addSnippets(hits, page, call);
  const stats = { postingsRead: context.postings, bytesRead: context.bytes, route: routeOf(plan) };
  const result: SearchResult = { total, tookMs: 0, hits, stats };
  if (others) result.totalAnywhere = others.total;
  if (options.explain) result.explain = await explain(query, plan, call);
  result.tookMs = performance.now() - startedAt;
  return result;
}
