/** Holds an index to the model's answers. */
import { deepStrictEqual } from 'node:assert';
import { expect } from 'vitest';
import type { Document, SearchIndex, SearchOptions } from '../../common/api/types.js';
import { collect } from '../scratch.js';
import type { Model } from './index.js';

/** Sums taken in another order differ in their last bits. */
const ROUNDING = 1e-12;

/** Returns the number of matching documents. */
export async function expectSameSearch(index: SearchIndex, model: Model, query: string, options: SearchOptions = {}) {
  const asked = `${query} ${JSON.stringify(options)}`;
  const expected = await model.search(query, options);
  const { total, totalAnywhere = 0, hits } = await index.search(query, { limit: 1000, ...options });
  expect([total, totalAnywhere], asked).toEqual([expected.total, expected.hits.length - expected.total]);
  const page = expected.hits.slice(options.offset ?? 0).slice(0, options.limit ?? 1000);
  expect(new Set(hits.map(({ id }) => id)).size, asked).toBe(page.length);

  const byId = new Map(expected.hits.map((hit) => [hit.id, hit]));
  for (const [i, { snippet, highlights, score, ...hit }] of hits.entries()) {
    const { score: expectedScore, ...expectedHit } = byId.get(hit.id) ?? {};
    expect(hit, asked).toEqual(expectedHit);
    const error = Math.max(Math.abs(score - expectedScore), Math.abs(score - page[i].score));
    expect(error, `score and place of ${hit.id} for ${asked}`).toBeLessThan(ROUNDING);
    const before = hits[i - 1];
    if (before?.score === score && before.anywhere === hit.anywhere) expect(before.id < hit.id, asked).toBe(true);
    if (snippet === undefined) continue;
    const { document, words } = model.entries.get(hit.id);
    expect([document.text.includes(snippet), ...highlights.map((range) => snippet.slice(...range))], asked).toEqual([
      true,
      ...hit.positions.map((at) => document.text.slice(words[at].from, words[at].to)),
    ]);
  }
  return total;
}

export async function expectSameConcordance(index: SearchIndex, model: Model, query: string, options = {}) {
  const lines = await collect(index.concordance(query, options));
  const expected = await model.concordance(query, options);
  try {
    // Many times faster than `expect` on thousands of lines, which is left to describe a difference.
    deepStrictEqual(lines, expected);
  } catch {
    expect(lines, `${query} ${JSON.stringify(options)}`).toStrictEqual(expected);
  }
}

export async function expectSameDocuments(index: SearchIndex, model: Model) {
  const listed = (await collect(index.documents())).map(({ id, words, rank, title, fields }) => [
    id,
    words,
    rank,
    title,
    fields,
  ]);
  const entries = [...model.entries.values()];
  expect(listed).toEqual(
    entries.map(({ document: { id, rank = 0, title, fields }, words }) => [id, words.length, rank, title, fields]),
  );
}

export async function expectSameTexts(index: SearchIndex, documents: Document[]) {
  for (const { id, text } of documents) expect((await index.show(id)).text, `the text of ${id}`).toBe(text);
}
