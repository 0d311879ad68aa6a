/**
 * A build on many machines, worked out from what a megabyte of text costs each step. Teams, the placing of files and the
 * choice of merges are the product's own.
 *
 * No batch starts until the first round has come in and been analysed. From then on the build ends when the busiest
 * worker has done its work, or one round after the last text has come in, whichever is later.
 */
import type { IndexFile } from '../../common/format/index-files.js';
import type { Segment } from '../../common/manifest/manifest.js';
import { placeFiles } from '../../coordinator/cluster/placement.js';
import { shardsFor } from '../../coordinator/cluster/teams.js';
import { SEGMENTS_BETWEEN_MERGES } from '../../coordinator/coordinator.js';
import { BATCH_BYTES } from '../../coordinator/indexing/cutter.js';
import { dueMerge } from '../../coordinator/merge/policy.js';
import { sum } from '../measure/statistics.js';
import { MB } from '../report/findings.js';

/** CPU seconds for a megabyte of text. */
export interface Costs {
  /** On the main thread of the router that the text comes through, and on that of the coordinator. */
  intake: number;
  coordination: number;
  analysis: number;
  /** On each worker of the batch's shard: gathering the batch, and making D. */
  copy: number;
  /** By index file. */
  tasks: number[];
  /** Of all files, once. */
  merge: number;
  /** Not by the megabyte: what a new worker spends on loading and compiling. */
  warming: number;
  files: IndexFile[];
  wordsPerMb: number;
}

export interface Scenario {
  mb: number;
  batchWords: number;
  workers: number;
  /** Each takes an equal share of the text, over a link of its own. */
  routers: number;
  /** Of every process. Less than one for a process held to a share of a core. */
  cores: number;
  linkMbPerSecond: number;
  /** Whether the time includes the merges that the build makes due. */
  hasMerges: boolean;
}

export interface Outcome {
  seconds: number;
  /** CPU seconds of the busiest worker. */
  busiest: number;
  limit: 'workers' | 'routers' | 'coordinator';
}

/** How many times a shard's text is merged, on average. */
export function rewritesOf(batches: number, batchWords: number): number {
  const segmentOf = (positions: number): Segment =>
    ({ positions, documents: 1, deleted: 0, sections: [], sizes: [] }) as unknown as Segment;
  const segments: Segment[] = [];
  let rewritten = 0;
  for (let batch = 1; batch <= batches; batch++) {
    segments.push(segmentOf(batchWords));
    if (batch % SEGMENTS_BETWEEN_MERGES > 0 && batch < batches) continue;
    for (let due = dueMerge(segments); due; due = dueMerge(segments)) {
      const positions = sum(segments.slice(due[0], due[1] + 1).map((segment) => segment.positions));
      segments.splice(due[0], due[1] - due[0] + 1, segmentOf(positions));
      rewritten += positions;
    }
  }
  return rewritten / (batches * batchWords);
}

export function simulate(
  costs: Costs,
  { mb, batchWords, workers, routers, cores, linkMbPerSecond, hasMerges }: Scenario,
): Outcome {
  const shards = shardsFor(workers, 1);
  const team = Array.from({ length: Math.floor(workers / shards) }, (_, i) => `${i}`);
  const placement = placeFiles(costs.files, team, 1);
  const tasks = Math.max(...team.map((name) => sum(costs.tasks.filter((_, file) => placement[file][0] === name))));
  const batchMb = Math.min(batchWords / costs.wordsPerMb, BATCH_BYTES / MB);
  const roundMb = Math.min(mb, shards * batchMb);
  const rewrites = hasMerges ? rewritesOf(Math.ceil(mb / roundMb), batchMb * costs.wordsPerMb) : 0;
  const building = (costs.copy + tasks) / shards;
  const merging = (rewrites * costs.merge * tasks) / sum(costs.tasks) / shards;
  const analysis = costs.analysis / workers;
  const busiest = costs.warming + mb * (analysis + building + merging);

  const routing = Math.max(costs.intake / Math.min(1, cores), 1 / linkMbPerSecond) / routers;
  const intake = Math.max(routing, costs.coordination / Math.min(1, cores));
  const start = roundMb * Math.max(intake, analysis / cores);
  const working = (busiest - roundMb * analysis) / cores;
  const waiting = (mb - roundMb) * intake + (roundMb * building) / cores;
  const limit = waiting <= working ? 'workers' : intake === routing ? 'routers' : 'coordinator';
  return { seconds: start + Math.max(working, waiting), busiest, limit };
}
