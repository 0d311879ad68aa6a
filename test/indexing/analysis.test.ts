import { expect, test } from 'vitest';
import { analyse } from '../../common/analysis/analyse.js';
import { gather } from '../../common/analysis/gather.js';
import { piecesOf, readPayload } from '../../common/grpc/payloads.js';
import { decodeData, encodeData } from '../../common/jobs/encoding.js';
import { Cutter } from '../../coordinator/indexing/cutter.js';
import { Random, seeds } from '../seeds.js';
import { contentsOf, textsOf } from './batches.js';

const WORDS = ["don't", 'The', 'ёлка', '𝒳yz', '東京', 'co\u00ADop', 'Mr', 'a', '12', '000', 'x'.repeat(300)];
const GAPS = [' ', ' ', '. ', '\n\n', '’', '—', '! ', '-', '.', ',', '-\n', '\u00AD\n', ' '.repeat(50)];

function wordsOf({ tokens, forms, lemmasOf, joinsOf }) {
  return Array.from(tokens, (form) => `${forms[form]}:${[...lemmasOf(form), ...joinsOf(form)]}`);
}

test.each(seeds(6))('a text that is decoded in windows is analysed as if whole (seed %i)', async (seed) => {
  const random = new Random(seed);
  const texts = [1024, 2049, 5000, 0].map((words) =>
    random.many(words, () => random.pick(WORDS) + random.pick(GAPS)).join(''),
  );
  const analysed = async (windowBytes?) => {
    const { chunk, summary } = await analyse(textsOf(texts, 'en', 7), windowBytes);
    const words = summary.words.reduce((sum, own) => sum + own);
    const gathered = gather({ stretches: [{ words: chunk.words, from: 0, to: 4 }], documents: 4, words }, 5);
    const text = chunk.text.map((bytes) => Buffer.from(bytes).toString('hex'));
    return [summary.words, wordsOf(gathered), gathered.boundaries.join(), text];
  };
  expect(await analysed(random.pick([7, 1000, 50_000, 100_000]))).toEqual(await analysed());
});

test('a batch has only the words of its own stretch of a chunk', async () => {
  const { stretches } = await contentsOf(['one two', 'Dogs ran. Then', 'three'], 'en');
  const gathered = gather({ stretches: [{ ...stretches[0], from: 1, to: 2 }], documents: 1, words: 3 }, 2);
  expect(wordsOf(gathered)).toEqual([':', ':', 'dogs:dog', 'ran:run', 'then:then', ':', ':']);
  expect([gathered.forms.length, [...gathered.documentStarts], [...gathered.boundaries]]).toEqual([4, [2, 7], [6]]);
});

test('data with bytes of any size arrives whole, in pieces of a mebibyte', async () => {
  const bytes = (length) => Buffer.from(Array.from({ length }, (_, i) => i % 251));
  const sent = { empty: bytes(0), list: [{ a: 1 }, bytes(2_500_000), bytes(3)], name: 'x' };
  const pieces = [...piecesOf(encodeData(sent))];
  const received = (async function* () {
    yield* pieces;
  })();
  const { list, ...rest } = decodeData(await readPayload(received));
  expect(pieces).toHaveLength(3);
  expect([rest, list[0], list[1].equals(sent.list[1]), list[2]]).toEqual([
    { empty: bytes(0), name: 'x' },
    { a: 1 },
    true,
    bytes(3),
  ]);
});

/** The words of each batch, when chunks of ten documents of ten words are cut into batches of 1,000. */
function cut(words: number, shards: number, formHashes = (_chunk) => []) {
  const cutter = new Cutter(1000, shards);
  const released = [];
  const batches = Array.from({ length: words / 100 }, (_, i) => {
    const rows = Array.from({ length: 10 }, () => ({ words: 10, textBytes: 50, fields: '' }));
    const summary = { formHashes: formHashes(i) };
    return cutter.add({ rows, firstDocument: 10 * i, summary, release: () => released.push(i) });
  }).flat();
  batches.push(...cutter.finish());
  let next = 0;
  for (const batch of batches) {
    expect(batch.firstDocument).toBe(next);
    next += batch.documents;
    batch.release();
  }
  expect(released).toEqual([...Array(words / 100).keys()]);
  return batches.map((batch) => batch.words);
}

test.each([
  ['one shard gets full batches', 2300, 1, [1000, 1000, 300]],
  ['an input of one batch stays one segment', 900, 4, [900]],
  ['a larger one is spread over all shards', 1200, 4, [300, 300, 300, 300]],
  ['the last round is even', 3300, 2, [1000, 1000, 650, 650]],
  ['a small rest is not spread', 2200, 2, [1000, 1000, 200]],
])('%s', (_, words, shards, expected) => {
  expect(cut(words, shards)).toEqual(expected);
});

test('a batch ends before it has a million distinct forms, and not for forms that its chunks share', () => {
  const hashes = (first) => Array.from({ length: 1500 }, (_, i) => first + i);
  expect(cut(600, 1, (chunk) => hashes(1500 * chunk))).toEqual([200, 200, 200]);
  expect(cut(600, 1, () => hashes(0))).toEqual([600]);
});
