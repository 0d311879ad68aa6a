/** What a scan is for, as plain data, so that the same collector can be made on any thread or machine. */

import type { Fetcher } from '../../common/read/fetcher.js';
import type { Segments } from '../../common/read/snapshot.js';
import type { Collector } from './collector.js';
import { DocumentCounter } from './count.js';
import { GroupCounter, type Grouping, type GroupsPart } from './groups.js';
import { type Line, LineSorter, type Ordering } from './lines.js';
import { type Match, MatchLister } from './matches.js';
import { NeighbourCounter, type Neighbours, type Windows } from './neighbours.js';
import { type Ranked, Ranker, type Ranking } from './ranking.js';

export type Goal =
  | { kind: 'count' }
  | { kind: 'matches' }
  | ({ kind: 'lines' } & Ordering)
  | ({ kind: 'groups' } & Grouping)
  | ({ kind: 'neighbours' } & Windows)
  | ({ kind: 'rank' } & Ranked);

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
      return new DocumentCounter();
    case 'matches':
      return new MatchLister();
    case 'lines':
      return new LineSorter(goal, fetcher);
    case 'groups':
      return new GroupCounter(goal, fetcher);
    case 'neighbours':
      return new NeighbourCounter(goal, fetcher);
    case 'rank':
      return new Ranker(goal, snapshot, fetcher);
  }
}

export function collectorOf<G extends Goal>(goal: G, snapshot: Segments, fetcher: Fetcher): Collector<ResultOf<G>> {
  return make(goal, snapshot, fetcher) as Collector<ResultOf<G>>;
}
