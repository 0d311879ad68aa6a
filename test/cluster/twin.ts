/** An embedded index that is given what the cluster has acknowledged, and says what the cluster must answer. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'vitest';
import { openIndex } from '../../app/index.js';
import { wordnetDocuments } from '../../bench/wordnet.js';
import { collect } from '../api/loopback.js';

const definitions = wordnetDocuments();
let nextId = 0;

/** New documents of real text, about 250 words each. */
export function documents(count) {
  return Array.from({ length: count }, () => {
    const text = Array.from({ length: 20 }, () => definitions.next().value.text).join('\n');
    return { id: `d${nextId++}`, text, rank: (nextId % 3) / 2 };
  });
}

/** The same with few words in many bytes, since bytes are what fill a chunk. */
export function padded(count) {
  return documents(count).map(({ text, ...rest }) => ({ ...rest, text: text + ' '.repeat(300_000) }));
}

export const QUERIES = [
  ['of the a'],
  ['"the act of"'],
  ['"in the * of"'],
  ['to be or', { ordered: true }],
  ['that is'],
  ['water in the'],
  ['small person', { within: 40 }],
  ['the of -"of a"', { offset: 3 }],
  ['made quality state', { anywhere: true }],
];

export class Twin {
  folder = mkdtempSync(join(tmpdir(), 'trikey-twin-'));
  index;

  async open(settings) {
    this.index = await openIndex(this.folder, { threads: 1 });
    await this.index.reindex({ settings });
    return this;
  }

  async add(engine, added) {
    const report = await engine.add(added);
    await this.index.add(added);
    return report;
  }

  /** Every document once, and the same hits, scores and snippets. */
  async expectSame(engine) {
    const ids = async (index) => (await collect(index.documents())).map(({ id }) => id).sort();
    expect(await ids(engine)).toEqual(await ids(this.index));
    for (const query of QUERIES) expect(await answer(engine, query)).toEqual(await answer(this.index, query));
    const tables = async (index) => [
      await index.count('"* *"', { by: ['match'], limit: 20 }),
      await index.collocates('of', { limit: 20 }),
    ];
    expect(await tables(engine)).toEqual(await tables(this.index));
  }

  /** Searches without a break while `work` runs. Every answer must be the one that the twin gives now. */
  async expectSameDuring(engine, work) {
    const expected = await Promise.all(QUERIES.map((query) => answer(this.index, query)));
    let isOver = false;
    const search = async () => {
      // One more round after the end, so that the state the work leaves is searched too.
      for (let rounds = 1; rounds > 0; rounds -= Number(isOver)) {
        for (const [i, query] of QUERIES.entries()) expect(await answer(engine, query)).toEqual(expected[i]);
      }
    };
    await Promise.all([search(), search(), work().finally(() => (isOver = true))]);
  }

  async close() {
    await this.index.close();
    rmSync(this.folder, { recursive: true });
  }
}

export async function answer(index, [query, options]) {
  const { total, totalAnywhere, hits } = await index.search(query, { limit: 30, ...options });
  return { total, totalAnywhere, hits };
}
