/** What a scan is for, as plain data, so that the same collector can be made on any thread or machine. */
import type { Weights } from '../../common/api/types.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { Segments } from '../../common/read/snapshot.js';
import type { Pattern } from '../query/pattern.js';
import { Bm25 } from './bm25.js';
import type { Collector } from './collector.js';
import { DOCUMENT_COUNT } from './count.js';
import { type Grouping, type GroupsPart, groupsCollector } from './groups.js';
import { type Line, linesCollector, type Ordering } from './lines.js';
import { MATCH_LIST, type Match } from './matches.js';
import { type Neighbours, neighboursCollector, type Windows } from './neighbours.js';
import { type Ranking, RankingCollector } from './ranking.js';

export type Goal =
  | { kind: 'count' }
  | { kind: 'matches' }
  | ({ kind: 'lines' } & Ordering)
  | ({ kind: 'groups' } & Grouping)
  | ({ kind: 'neighbours' } & Windows)
  /** `termDocuments` is from `countTermDocuments`. A scan that sees only some of the segments needs it. */
  | { kind: 'rank'; pattern: Pattern; limit: number; weights: Weights; termDocuments?: number[] };

export type ResultOf<G extends Goal> = {
  count: number;
  matches: Match[];
  lines: Line[];
  groups: GroupsPart[];
  neighbours: Neighbours[];
  rank: Ranking;
}[G['kind']];

function make(goal: Goal, snapshot: Segments, fetcher: Fetcher): Collector<unknown> {
  switch (goal.kind) {
    case 'count':
      return DOCUMENT_COUNT;
    case 'matches':
      return MATCH_LIST;
    case 'lines':
      return linesCollector(goal, snapshot, fetcher);
    case 'groups':
      return groupsCollector(goal, snapshot, fetcher);
    case 'neighbours':
      return neighboursCollector(goal, snapshot, fetcher);
    case 'rank': {
      const bm25 = new Bm25(goal.pattern, snapshot, fetcher, goal.termDocuments);
      return new RankingCollector(goal.limit, goal.weights, bm25, snapshot, fetcher);
    }
  }
}

export function collectorOf<G extends Goal>(goal: G, snapshot: Segments, fetcher: Fetcher): Collector<ResultOf<G>> {
  return make(goal, snapshot, fetcher) as Collector<ResultOf<G>>;
}
