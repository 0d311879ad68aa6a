/** Makes an index's layout from its first documents. It runs on a thread. */
import { ANALYSIS_TASKS } from '../../common/analysis/analyse.js';
import { type Contents, type Gathered, gather } from '../../common/analysis/gather.js';
import type { Settings } from '../../common/api/settings.js';
import { type Layout, stopLemmaCount } from '../../common/manifest/manifest.js';
import { CostModel } from './cost.js';
import { countFlList } from './fl-list.js';
import { planFiles } from './planner.js';

export interface LayoutInput {
  settings: Settings;
  analyser: string;
  batch: Contents;
  /** What the FL-list is counted from, if not the batch. */
  sample?: Contents;
  /** The size of batch that groups are made for. */
  batchWords: number;
}

export function costModelOf({ tokens, lemmasOf }: Gathered, listed: Pick<Layout, 'settings' | 'flList'>): CostModel {
  const stopLemmas = stopLemmaCount(listed);
  const flNumbers = new Map(listed.flList.slice(0, stopLemmas).map((lemma, flNumber) => [lemma, flNumber]));
  const stops = new Map<number, number[]>([[0, []]]);
  const stopsOf = (form: number): number[] => {
    let own = stops.get(form);
    if (!own) {
      own = lemmasOf(form).flatMap((lemma) => flNumbers.get(lemma) ?? []);
      stops.set(form, own);
    }
    return own;
  };
  return new CostModel({ tokens, stopLemmas, stopsOf }, listed.settings);
}

function planLayout({ settings, analyser, batch, sample, batchWords }: LayoutInput): Layout & { isChosen: boolean } {
  const own = gather(batch, settings.maxDistance);
  const listed = countFlList(sample ? gather(sample, 0) : own, settings);
  return { ...listed, analyser, files: planFiles(costModelOf(own, listed), batchWords) };
}

export const COORDINATOR_TASKS = { ...ANALYSIS_TASKS, planLayout };
export type CoordinatorTasks = typeof COORDINATOR_TASKS;
