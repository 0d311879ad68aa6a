/** The plan that ignores cost, which the paper's § 5 improves on. */
import type { Range } from '../../common/api/types.js';
import type { TripleFile } from '../../common/format/index-files.js';
import type { CostModel } from '../../coordinator/plan/cost.js';
import { sum } from '../measure/statistics.js';

const costOf = (costs: Float64Array, [from, to]: Range): number => sum([...costs.subarray(from, to + 1)]);

/**
 * As many files as `balanced` has, with equal ranges of the first component. All else is kept: the phases, the
 * costliest file first, and groups no costlier than the balanced plan's, since they must fit in the same memory.
 */
export function equalWidthFiles(model: Pick<CostModel, 'byFirst' | 'bySecond'>, balanced: TripleFile[]): TripleFile[] {
  const lemmas = model.byFirst.length;
  const count = Math.min(balanced.length, lemmas);
  const limit = Math.max(
    ...balanced.flatMap(({ first, groups }) => groups.map((s) => costOf(model.bySecond(first), s))),
  );
  const sharePerCost = sum(balanced.map(({ share }) => share)) / costOf(model.byFirst, [0, lemmas - 1]);
  return Array.from({ length: count }, (_, file) => {
    const first: Range = [Math.floor((file * lemmas) / count), Math.floor(((file + 1) * lemmas) / count) - 1];
    const costs = model.bySecond(first);
    const groups: Range[] = [];
    for (let s = first[0]; s < lemmas; s++) {
      const last = groups.at(-1);
      if (last && costOf(costs, [last[0], s]) <= limit) last[1] = s;
      else groups.push([s, s]);
    }
    const phase = balanced.find((other) => other.first[1] >= first[0])?.phase ?? 0;
    return { holds: 'triples', phase, share: costOf(model.byFirst, first) * sharePerCost, first, groups };
  });
}
