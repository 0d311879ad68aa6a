/** An index's statistics and plan on the wire. */

import type { IndexPlan, IndexSettings, IndexStats, Range } from '../../common/api/types.js';
import type { LemmaRange__Output } from '../../common/generated/trikey/v1/LemmaRange.js';
import type { PlanResponse, PlanResponse__Output } from '../../common/generated/trikey/v1/PlanResponse.js';
import type { StatsResponse, StatsResponse__Output } from '../../common/generated/trikey/v1/StatsResponse.js';
import { decodeSettings, encodeSettings } from './build-messages.js';
import { fileContents, indexKinds, workerStates } from './enums.js';
import { required } from './required.js';

export function encodeStats(stats: IndexStats): StatsResponse {
  return {
    ...stats,
    settings: encodeSettings(stats.settings),
    indexes: stats.indexes.map((size) => ({ ...size, kind: indexKinds.encode(size.kind) })),
    workers: stats.workers.map((worker) => ({ ...worker, state: workerStates.encode(worker.state) })),
  };
}

export function decodeStats({ indexes, warnings, workers, ...stats }: StatsResponse__Output): IndexStats {
  return {
    ...stats,
    settings: decodeSettings(required(stats.settings, 'settings')) as IndexSettings,
    indexes: indexes.map((size) => ({ ...size, kind: indexKinds.decode(size.kind) })),
    warnings,
    workers: workers.map((worker) => ({ ...worker, state: workerStates.decode(worker.state) })),
  };
}

const encodeRange = ([first, last]: Range): LemmaRange__Output => ({ first, last });
const decodeRange = ({ first, last }: LemmaRange__Output): Range => [first, last];

export function encodePlan({ stopLemmas, files }: IndexPlan): PlanResponse {
  return {
    stopLemmas,
    files: files.map(({ holds, first, groups, ...file }) => ({
      ...file,
      holds: fileContents.encode(holds),
      firstComponent: first && encodeRange(first),
      groups: groups?.map(encodeRange),
    })),
  };
}

export function decodePlan({ stopLemmas, files }: PlanResponse__Output): IndexPlan {
  return {
    stopLemmas,
    files: files.map(({ firstComponent, groups, workers, ...file }) => ({
      ...file,
      holds: fileContents.decode(file.holds),
      ...(firstComponent && { first: decodeRange(firstComponent), groups: groups.map(decodeRange) }),
      workers,
    })),
  };
}
