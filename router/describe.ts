import type { IndexPlan, IndexStats } from '../common/api/types.js';
import { addSizes, FORMAT_VERSION, type Manifest, stopLemmaCount } from '../common/manifest/manifest.js';
import type { Snapshot } from '../common/read/snapshot.js';
import { analyserName } from '../common/text/lemmas.js';

/** The FL-list has stopped fitting when it covers this much less of the text than of its own sample. */
const FIT_BELOW = 0.75;

function warningsOf({ layout, wordsAdded, stopWordsAdded }: Manifest): string[] {
  if (!layout || layout.settings.stopCount === 0 || stopWordsAdded >= wordsAdded * layout.stopShare * FIT_BELOW)
    return [];
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  return [
    `the FL-list no longer fits the text: its stop lemmas cover ${percent(stopWordsAdded / wordsAdded)} of the words, ` +
      `against ${percent(layout.stopShare)} of the first input; answers are right but slower until "trikey reindex" is run`,
  ];
}

export function describeIndex({ manifest, segments, documents, words }: Snapshot): IndexStats {
  const settings = manifest.layout?.settings ?? manifest.defaults;
  const indexes = addSizes(manifest.segments.flatMap((segment) => segment.sizes));
  return {
    formatVersion: FORMAT_VERSION,
    version: manifest.version,
    settings: { ...settings },
    analyser: analyserName(settings.language),
    planned: manifest.layout !== undefined,
    documents,
    deletedDocuments: manifest.deleted.length,
    words,
    textBytes: segments.reduce((sum, segment) => sum + segment.textBytes, 0),
    indexBytes: indexes.reduce((sum, size) => sum + size.bytes, 0),
    segments: segments.length,
    indexes,
    warnings: warningsOf(manifest),
    workers: [],
  };
}

export function describePlan({ layout, placement }: Manifest): IndexPlan {
  if (!layout) return { stopLemmas: [], files: [] };
  return structuredClone({
    stopLemmas: layout.flList.slice(0, stopLemmaCount(layout)),
    files: layout.files.map((planned, file) => ({ file, ...planned, workers: placement[file] ?? [] })),
  });
}
