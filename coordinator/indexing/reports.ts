import type { BuildReport, Progress } from '../../common/api/types.js';
import { addSizes } from '../../common/manifest/manifest.js';

/** The report of a call that was built in two parts. */
export function joinReports(a: BuildReport, b: BuildReport): BuildReport {
  const both = [...a.written, ...b.written];
  const taskMs = (written: BuildReport['written']): number => written.reduce((sum, each) => sum + each.taskMs, 0);
  const share = taskMs(a.written) / taskMs(both) || 0;
  const chosen = a.chosen ?? b.chosen;
  return {
    added: a.added + b.added,
    replaced: a.replaced + b.replaced,
    unchanged: a.unchanged + b.unchanged,
    words: a.words + b.words,
    batches: a.batches + b.batches,
    tookMs: a.tookMs + b.tookMs,
    utilization: share * a.utilization + (1 - share) * b.utilization,
    maxLoad: share * a.maxLoad + (1 - share) * b.maxLoad,
    written: addSizes(both).map((size) => ({ ...size, taskMs: taskMs(both.filter(({ kind }) => kind === size.kind)) })),
    languages: [...a.languages, ...b.languages],
    ...(chosen && { chosen }),
    warnings: a.warnings.length > 0 ? a.warnings : b.warnings,
  };
}

/** The progress of a call that has finished the work of `done`, and has come as far as `more` since. */
export function progressAfter(done: BuildReport | undefined, more?: Progress): Progress {
  const { added = 0, replaced = 0, words = 0 } = done ?? {};
  const { documentsRead = 0, wordsRead = 0, wordsIndexed = 0 } = more ?? {};
  return {
    documentsRead: added + replaced + documentsRead,
    wordsRead: words + wordsRead,
    wordsIndexed: words + wordsIndexed,
  };
}
