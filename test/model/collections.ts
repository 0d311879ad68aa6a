import { scratchFolder, scratchIndex } from '../scratch.js';
import type { Random } from '../seeds.js';
import { randomDocuments, randomSettings, randomVocabulary } from './generate.js';
import { Model } from './index.js';

/** A closed index of several segments, some with deleted and replaced documents, and its model. */
export async function randomCollection(random: Random, words: number, changes = {}) {
  const vocabulary = randomVocabulary(random);
  const documents = randomDocuments(random, vocabulary, words);
  const settings = { ...randomSettings(random), ...changes };
  const folder = scratchFolder();
  const index = await scratchIndex(folder);
  const model = new Model(settings);
  // Each addition is too small beside the last to be merged with it.
  const cuts = [0, 0.85, 0.98, 1].map((share) => Math.floor(share * documents.length));
  for (let i = 1; i < cuts.length; i++) {
    const added = documents.slice(cuts[i - 1], cuts[i]);
    if (i === 3) added.push({ ...random.pick(documents), text: vocabulary.slice(0, 4).join(' ') });
    await index.add(added, { settings });
    await model.add(added);
  }
  const deleted = documents.filter(() => random.chance(0.08)).map(({ id }) => id);
  await index.delete(deleted);
  model.delete(deleted);
  await index.close();
  return { folder, model, vocabulary, documents: model.documents(), settings };
}
