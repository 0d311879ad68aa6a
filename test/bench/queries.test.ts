import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { openIndex } from '../../app/library.js';
import { parseOptions } from '../../bench/setup/options.js';
import { cutPassages, Words } from '../../bench/work/corpus.js';
import { CLASSES, type Query, QueryDrawer } from '../../bench/work/draw.js';
import { makeWorkload, readQueries, youngWorkload } from '../../bench/work/workload.js';

const folder = mkdtempSync(join(tmpdir(), 'trikey-bench-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

let state = 1;
/** A few words are common and many are rare. */
function word(): string {
  state = (state * 48271) % 2147483647;
  return `w${Math.floor(500 ** (state / 2147483647))}`;
}
const texts = Array.from({ length: 40 }, () => Array.from({ length: 100 }, word).join(' '));
const words = new Words();
for (const text of texts) words.add(text);
const stops = words.commonest(30);
const drawer = new QueryDrawer(words, stops);
const wordsOf = ({ query }: Query) => query.replaceAll('"', '').split(' ');

test('every drawn query has a match, and the stop words are those of the index', async () => {
  const index = await openIndex(join(folder, 'index'));
  await index.add(
    texts.map((text, i) => ({ id: `${i}`, text })),
    { settings: { language: 'none', stopCount: stops.length } },
  );
  expect((await index.plan()).stopLemmas).toEqual(stops);
  for (const { query, within, ordered } of CLASSES.flatMap((name) => drawer.draw(name, 20, 'seed'))) {
    expect((await index.search(query, { within, ordered })).total, query).toBeGreaterThan(0);
  }
  await index.close();
});

test.each([
  ['stop-phrase', [3, 4, 5], 'all'],
  ['stop-near', [3, 4, 5], 'all'],
  ['stop-ordered', [3, 4], 'all'],
  ['stop-pair', [2], 'all'],
  ['mixed-near', [2, 3, 4, 5], 'some'],
  ['content-near', [2, 3], 'none'],
] as const)('%s has %j words, and %s of them are stop words', (name, lengths, share) => {
  const drawn = drawer.draw(name, 50, 'seed').map(wordsOf);
  const shareOf = (query: string[]) =>
    query.every((one) => stops.includes(one)) ? 'all' : query.some((one) => stops.includes(one)) ? 'some' : 'none';
  expect(drawn).toHaveLength(50);
  expect(new Set(drawn.map(({ length }) => length))).toEqual(new Set(lengths));
  expect(new Set(drawn.map(shareOf))).toEqual(new Set([share]));
});

test('a seed fixes the queries, and fewer are the first of more', () => {
  expect(drawer.draw('stop-near', 5, 'a')).toEqual(drawer.draw('stop-near', 50, 'a').slice(0, 5));
  expect(drawer.draw('stop-near', 5, 'a')).not.toEqual(drawer.draw('stop-near', 5, 'b'));
});

test('a class that the text cannot give is empty', () => {
  expect(new QueryDrawer(words, []).draw('stop-near', 3, 'seed')).toEqual([]);
});

test('no warming query has the words of a timed one, in any order', () => {
  const { warming, timed } = makeWorkload(drawer, { classes: ['stop-pair'], perClass: 100, seed: 1 });
  const taken = timed.map((query) => wordsOf(query).sort().join());
  expect(warming[0].length).toBeGreaterThan(0);
  expect(warming[0].filter((query) => taken.includes(wordsOf(query).sort().join()))).toEqual([]);
});

test('a new process is not warmed, and its classes take turns for 3,600 queries', () => {
  const classes = ['stop-near', 'long-phrase', 'wide-near'] as const;
  const { warming, timed } = youngWorkload(drawer, { classes: [...classes], seed: 1 });
  expect(warming).toEqual([]);
  expect(timed.map((query) => query.class)).toEqual(Array.from({ length: 3600 }, (_, i) => classes[i % 3]));
});

test('a new process gets 3,600 queries of a file, however few its classes', () => {
  const given = Array.from({ length: 4000 }, (_, i) => ({ class: 'c', query: `w${i}` }));
  expect(youngWorkload(drawer, { classes: CLASSES, seed: 1, given }).timed).toEqual(given.slice(0, 3600));
});

test('a query file gets explicit windows, and syntax that Lucene is not given is refused by line', async () => {
  const path = join(folder, 'queries.jsonl');
  const write = (...queries: string[]) =>
    writeFileSync(path, queries.map((query) => JSON.stringify({ class: 'c', query })).join('\n'));
  write('a b', '"a b"', 'a b c d e f');
  expect((await readQueries(path)).map(({ within }) => within)).toEqual([5, undefined, 10]);
  write('a b', 'sea -ship');
  await expect(readQueries(path)).rejects.toThrow('line 2');
});

test('passages join up to the text', () => {
  expect(cutPassages('“One, two; three four. Five!”', 2)).toEqual(['“One, two; ', 'three four. ', 'Five!”']);
});

test('the recorded command has no folders in it', () => {
  const { command } = parseOptions(['/data/novels/', '--queries=/home/me/q.jsonl', '--repeat', '10']);
  expect(command).toBe('npm run bench -- novels --queries=q.jsonl --repeat 10');
});
