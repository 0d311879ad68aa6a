import { settingsOf } from '../../common/api/settings.js';
import type { FieldStats, IndexPlan, IndexStats } from '../../common/api/types.js';
import { ALL_SECTIONS, mergedSections } from '../../common/format/sections.js';
import { addSizes, countDeleted, type Manifest, stopLemmaCount } from '../../common/manifest/manifest.js';
import { slotOf } from '../../common/manifest/shards.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import { Analyser, newestAnalyser } from '../../common/text/analyser.js';

/** The FL-list has stopped fitting when it covers this much less of the text than of its own sample. */
const FIT_BELOW = 0.75;

function fitWarnings({ layout, wordsAdded, stopWordsAdded }: Manifest): string[] {
  if (!layout || layout.settings.stopCount === 0 || stopWordsAdded >= wordsAdded * layout.stopShare * FIT_BELOW)
    return [];
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  return [
    `the FL-list no longer fits the text: its stop lemmas cover ${percent(stopWordsAdded / wordsAdded)} of the words, ` +
      `against ${percent(layout.stopShare)} of the first input; answers are right but slower until "trikey reindex" is run`,
  ];
}

/** What a reindex would bring that an older Trikey did not write. */
function ageWarnings({ layout, segments }: Manifest): string[] {
  if (!layout) return [];
  const warnings: string[] = [];
  const everywhere = mergedSections(segments);
  const lacking = ALL_SECTIONS.filter((section) => !everywhere.includes(section));
  if (lacking.length > 0) {
    warnings.push(
      `some of the index was written without the sections ${lacking.join(', ')}; ` +
        'answers are right, but case and accents cannot be matched, and a first search is slower, until "trikey reindex" is run',
    );
  }
  const newest = newestAnalyser(layout.settings.language, new Analyser(layout.analyser).languages);
  if (layout.analyser !== newest) {
    warnings.push(`the index keeps its analyser and that one's answers; "trikey reindex" changes it to "${newest}"`);
  }
  return warnings;
}

export function describeIndex({ manifest, segments, documents, words }: Snapshot, fields: FieldStats[]): IndexStats {
  const settings = manifest.layout?.settings ?? manifest.defaults;
  const analyser = new Analyser(manifest.layout?.analyser ?? newestAnalyser(settings.language));
  const indexes = addSizes(manifest.segments.flatMap((segment) => segment.sizes));
  return {
    formatVersion: manifest.format,
    version: manifest.version,
    settings: settingsOf(settings),
    analyser: analyser.name,
    languages: analyser.languages,
    planned: manifest.layout !== undefined,
    documents,
    deletedDocuments: countDeleted(manifest),
    words,
    textBytes: segments.reduce((sum, segment) => sum + segment.live.textBytes, 0),
    indexBytes: indexes.reduce((sum, size) => sum + size.bytes, 0),
    segments: segments.length,
    indexes,
    fields,
    warnings: [...fitWarnings(manifest), ...ageWarnings(manifest)],
    workers: [],
  };
}

export function describePlan({ layout, placement, shards }: Manifest): IndexPlan {
  if (!layout) return { stopLemmas: [], files: [] };
  const workersOf = (file: number): string[] => [
    ...new Set(shards.flatMap((_, shard) => placement[slotOf(shard, file)])),
  ];
  return structuredClone({
    stopLemmas: layout.flList.slice(0, stopLemmaCount(layout)),
    files: layout.files.map((planned, file) => ({ file, ...planned, workers: workersOf(file) })),
  });
}
