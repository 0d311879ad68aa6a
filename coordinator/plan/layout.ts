/** Makes an index's layout from its first documents. It runs on a thread. */
import { ANALYSIS_TASKS } from '../../common/analysis/analyse.js';
import { type Contents, flNumbersOf, type Gathered, gather } from '../../common/analysis/gather.js';
import type { Settings } from '../../common/api/settings.js';
import { type Layout, stopLemmaCount } from '../../common/manifest/manifest.js';
import { CostModel } from './cost.js';
import { countFlList } from './fl-list.js';
import { planFiles } from './planner.js';

export interface LayoutInput {
  settings: Settings;
  analyser: string;
  batch: Gathered;
  /** What the FL-list is counted from, if not the batch. */
  sample?: Contents;
  /** The size of batch that groups are made for. */
  batchWords: number;
}

export function costModelOf(batch: Gathered, listed: Pick<Layout, 'settings' | 'flList'>): CostModel {
  const { tokens, lemmaStarts, formLemmas } = batch;
  const stopLemmas = stopLemmaCount(listed);
  const flNumbers = flNumbersOf(batch, listed.flList.slice(0, stopLemmas));
  const stops = new Map<number, number[]>();
  const stopsOf = (form: number): number[] => {
    let own = stops.get(form);
    if (!own) {
      own = [];
      for (let i = lemmaStarts[form]; i < lemmaStarts[form + 1]; i++)
        if (flNumbers[formLemmas[i]] >= 0) own.push(flNumbers[formLemmas[i]]);
      stops.set(form, own);
    }
    return own;
  };
  return new CostModel({ tokens, stopLemmas, stopsOf }, listed.settings);
}

function planLayout({ settings, analyser, batch, sample, batchWords }: LayoutInput): Layout & { isChosen: boolean } {
  const listed = countFlList(sample ? gather({ contents: sample, maxDistance: 0 }) : batch, settings);
  return { ...listed, analyser, files: planFiles(costModelOf(batch, listed), batchWords) };
}

export const COORDINATOR_TASKS = { ...ANALYSIS_TASKS, planLayout };
export type CoordinatorTasks = typeof COORDINATOR_TASKS;
