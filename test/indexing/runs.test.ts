import { expect, test } from 'vitest';
import { DEFAULT_BATCH_WORDS } from '../../common/api/settings.js';
import { FIRST_LEMMA_FILE } from '../../common/format/index-files.js';
import { newExtent } from '../../common/format/list-formats.js';
import { newestAnalyser } from '../../common/text/analyser.js';
import { COORDINATOR_TASKS } from '../../coordinator/plan/layout.js';
import { WORKER_TASKS } from '../../worker/tasks.js';
import { expectSameSearch } from '../model/agreement.js';
import { randomSettings, randomText, randomVocabulary } from '../model/generate.js';
import { Model } from '../model/index.js';
import { lettered, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';
import { contentsOf } from './batches.js';

async function expectSameParts(texts: string[], settings, postingsPerRun: number) {
  const contents = await contentsOf(texts, settings.language);
  const gathered = WORKER_TASKS.gather({ contents, maxDistance: settings.maxDistance });
  const layout = COORDINATOR_TASKS.planLayout({
    settings,
    analyser: newestAnalyser(settings.language),
    batch: gathered,
    batchWords: DEFAULT_BATCH_WORDS,
  });
  const batch = WORKER_TASKS.seal({ gathered, layout, rows: new Uint8Array(0) });
  const { records } = WORKER_TASKS.prepare(batch);
  for (const [file, planned] of [...layout.files.entries()].slice(FIRST_LEMMA_FILE)) {
    const extent = newExtent(contents.words, texts.length, settings.maxDistance);
    const input = { segment: 'a', file, planned, settings, ...extent, batch, records, stopLemmas: batch.stopLemmas };
    const build = planned.holds === 'triples' ? WORKER_TASKS.buildTriples : WORKER_TASKS.buildLemmas;
    const parts = [build(input, postingsPerRun).part, build(input).part];
    expect(Buffer.compare(parts[0], parts[1]), `file ${file}`).toBe(0);
  }
}

test.each(seeds(8))('a file built in runs has the bytes of one built at once (seed %i)', (seed) => {
  const random = new Random(seed);
  const vocabulary = randomVocabulary(random);
  const settings = { ...randomSettings(random), stopCount: random.pick([1, 4, 16]) };
  return expectSameParts(
    random.many(4, () => randomText(random, vocabulary, 150)),
    settings,
    random.pick([20, 300]),
  );
});

test('so does one word again and again, whose list is encoded as it is merged', () => {
  const settings = { ...randomSettings(new Random(1)), language: 'none', maxDistance: 5, stopCount: 1 };
  return expectSameParts(['the '.repeat(30_000)], settings, 50_000);
});

test('a merge of long lists drops the deleted documents, wherever that leaves its chunks', async () => {
  const documents = lettered([9000, 5000, 3, 4000].map((words) => `${'the '.repeat(words)}end`));
  const settings = { language: 'none', stopCount: 1 } as const;
  const index = await scratchIndex();
  await index.add(documents, { settings, batchWords: 9000 });
  await index.delete(['b']);
  await index.compact();
  const model = await new Model(settings).add(documents.filter(({ id }) => id !== 'b'));
  await expectSameSearch(index, model, '"the the the end"');
  await expectSameSearch(index, model, '"the the the"');
});
