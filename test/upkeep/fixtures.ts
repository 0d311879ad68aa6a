/**
 * Every released format has a folder in `test/fixtures`, written by that release. Neither it nor what is expected of it
 * may ever change. `index` is an embedded index and `cluster` has the workers' folders, both with the same live documents.
 */
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { expectSameConcordance, expectSameDocuments, expectSameSearch, expectSameTexts } from '../model/agreement.js';
import { scratchFolder } from '../scratch.js';

const FIXTURES = 'test/fixtures';
export const FORMATS = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'));

export function fixture(format: string) {
  const read = (name: string) => JSON.parse(readFileSync(join(FIXTURES, format, name), 'utf8'));
  const { documents, answers } = read('expected.json');
  const { stats, searches, calls = [] } = read('results.json');
  return {
    analyser: stats.analyser,
    documents,
    copy(part: 'index' | 'cluster', folder = scratchFolder()): string {
      cpSync(join(FIXTURES, format, part), folder, { recursive: true });
      return folder;
    },

    /** The hits, scores, snippets and tables that the release gave, to the last bit. */
    async expectAsReleased(index) {
      const { documents, words, textBytes } = stats;
      expect(await index.stats()).toMatchObject({ documents, words, textBytes });
      for (const { query, options, found } of answers) {
        const { hits } = await index.search(query, options);
        expect(
          hits.map(({ id, positions }) => [id, positions]),
          query,
        ).toEqual(found);
      }
      for (const { query, options, result } of searches) {
        const { total, totalAnywhere, hits } = await index.search(query, options);
        expect({ total, totalAnywhere, hits }, query).toEqual(result);
      }
      for (const { method, first, options, result } of calls) {
        expect(await index[method](first, options), `${method} ${first}`).toMatchObject(result);
      }
    },

    async expectModel(index, model) {
      await expectSameDocuments(index, model);
      await expectSameTexts(index, model.documents());
      for (const { query, options } of answers) {
        await expectSameSearch(index, model, query, options);
        await expectSameConcordance(index, model, query, options);
      }
      expect(await index.verify()).toMatchObject({ problems: [] });
    },
  };
}
