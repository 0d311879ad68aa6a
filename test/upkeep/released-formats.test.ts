/** Every released format has a folder in `test/fixtures`. Neither it nor what is expected of it may ever change. */
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectSameConcordance, expectSameDocuments, expectSameSearch } from '../model/agreement.js';
import { Model } from '../model/index.js';
import { scratchFolder, scratchIndex } from '../scratch.js';

const FIXTURES = 'test/fixtures';
const formats = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'));

test.each(formats)('an index of %s opens whole, answers as it did, and takes changes', async (format) => {
  const { documents, answers } = JSON.parse(readFileSync(join(FIXTURES, format, 'expected.json'), 'utf8'));
  const folder = scratchFolder();
  cpSync(join(FIXTURES, format, 'index'), folder, { recursive: true });
  const index = await scratchIndex(folder, { create: false });
  const model = await new Model().add(documents);
  const expectModel = async () => {
    await expectSameDocuments(index, model);
    for (const { query, options } of answers) {
      await expectSameSearch(index, model, query, options);
      await expectSameConcordance(index, model, query, options);
    }
  };

  expect(await index.verify()).toMatchObject({ problems: [] });
  for (const { query, options, found } of answers) {
    const { hits } = await index.search(query, options);
    expect(
      hits.map(({ id, positions }) => [id, positions]),
      query,
    ).toEqual(found);
  }
  await expectModel();

  const added = { id: 'new', text: 'And the keeper saw the leaves of the old oak again.' };
  expect(await index.add([...documents, added])).toMatchObject({ added: 1, replaced: 0, unchanged: documents.length });
  await model.add([added]);
  await index.compact();
  await expectModel();
});
