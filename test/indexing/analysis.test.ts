import { expect, test } from 'vitest';
import { analyse } from '../../common/analysis/analyse.js';
import { ByteRanges } from '../../common/analysis/byte-ranges.js';
import { BEFORE_JOIN } from '../../common/analysis/chunk.js';
import { gather } from '../../common/analysis/gather.js';
import { formIn } from '../../common/format/dictionary.js';
import { piecesOf, readPayload } from '../../common/grpc/payloads.js';
import { decodeData, encodeData } from '../../common/jobs/encoding.js';
import { Analyser, newestAnalyser } from '../../common/text/analyser.js';
import { mayStartJoin } from '../../common/text/joins.js';
import { boundaryBetween, NO_BOUNDARY } from '../../common/text/sentences.js';
import { Cutter } from '../../coordinator/indexing/cutter.js';
import { Random, seeds } from '../seeds.js';
import { contentsOf, textsOf } from './batches.js';

// biome-ignore format: a table
const WORDS = [
  "don't", 'Don’t', 'The', 'ёлка', 'Г', '𝒳yz', '東京', 'か\u3099', 'co\u00ADop', 'e\u0301', '\u0301', 'ﬁn', 'Mr', 'a', 'U', 'I', 'C', '12', '000',
  'ไทย', 'abcdefghijklmnopq', 'abcdefghijklmnopr', 'x'.repeat(300),
];
// biome-ignore format: a table
const GAPS = [
  ' ', ' ', ' ', '', '. ', '\n\n', '’', "'", "'\u200D", 'ʼ', '—', '! ', '-', '-', '\u2010', '.', '.', ',', '-\n', '- \r\n ', '¬\n', '\u00AD\n',
  '\u00AD \r', '\u00AD\n\n', `\u00AD${' '.repeat(100)}\n`, `\u00AD\n${' '.repeat(101)}`, '\u2063', '++', '# ', '#', '²', '\0', '😀', ' '.repeat(50),
];

/** By position: the form, its lemmas, and its joins. */
function wordsOf({ tokens, entries, entryStarts, distinctLemmas, lemmaStarts, formLemmas }) {
  const textOf = (from, to) => Buffer.from(entries.subarray(from, to)).toString();
  return Array.from(tokens, (form) => {
    const entry = textOf(entryStarts[form], entryStarts[form + 1]);
    const places = Array.from(formLemmas.subarray(lemmaStarts[form], lemmaStarts[form + 1]));
    const lemmas = places.map((place) => textOf(distinctLemmas.starts[place], distinctLemmas.ends[place]));
    return { form: formIn(entry), lemmas, joins: entry.split(BEFORE_JOIN).slice(1) };
  });
}

const ANALYSERS = ['words/1', 'words/2', newestAnalyser('en')];

test.each(seeds(9))(
  'UTF-8 has the words, joins and sentences that the same text has as a string (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const analyser = new Analyser(ANALYSERS[seed % 3]);
    const texts = [1024, 2049, 5000, 0, 1, 2, 3].map((words) =>
      random
        .many(words, () =>
          random.chance(0.5) ? random.pick(WORDS) + random.pick(GAPS) : random.pick(GAPS) + random.pick(WORDS),
        )
        .join(''),
    );
    const expected = { forms: [], joins: [], boundaries: [] };
    for (const text of texts) {
      let last;
      for (const word = analyser.scan(text); word.next(); last = [word.start, word.end]) {
        const boundary = last ? boundaryBetween(text, ...last, word.start) : NO_BOUNDARY;
        if (boundary !== NO_BOUNDARY) expected.boundaries.push(2 * (expected.forms.length - 1) + boundary);
        const form = analyser.formOf(text.slice(word.start, word.end)) ?? '';
        const mayJoin = form !== '' && analyser.hasSpellings && mayStartJoin(text, word.end);
        const joins = (mayJoin ? analyser.joinsAt(text, word.start, word.end) : []).filter(({ spelling }) =>
          analyser.formOf(spelling),
        );
        expected.forms.push(form);
        expected.joins.push([...new Set(joins.map(({ length }) => length))].join());
      }
    }
    const { chunk, summary } = await analyse({ ...textsOf(texts, 'none'), analyser: analyser.name });
    const stretches = [{ words: chunk.words, from: 0, to: texts.length }];
    const words = summary.words.reduce((sum, own) => sum + own);
    const gathered = gather({ contents: { stretches, documents: texts.length, words }, maxDistance: 0 });
    expect({
      forms: wordsOf(gathered).map(({ form }) => form),
      joins: wordsOf(gathered).map(({ joins }) => [...new Set(joins.map((join) => join[0]))].join()),
      boundaries: [...gathered.boundaries],
    }).toEqual(expected);
  },
);

test('a chunk has the same bytes whatever its thread has analysed before', async () => {
  const random = new Random(1);
  const [first, second] = [0, 1].map(() =>
    textsOf([random.many(3000, () => random.pick(WORDS) + random.pick(GAPS)).join('')], 'en'),
  );
  const bytesOf = async (texts) => {
    const { chunk, summary } = await analyse(texts);
    return [summary, [chunk.words, chunk.text].map((bytes) => Buffer.from(bytes).toString('latin1'))];
  };
  await analyse(textsOf(['another analyser starts a new vocabulary'], 'none'));
  const fresh = await bytesOf(second);
  await analyse(textsOf(['another analyser starts a new vocabulary'], 'none'));
  await analyse(first);
  expect(await bytesOf(second)).toEqual(fresh);
});

test('a batch has only the words of its own stretch of a chunk', async () => {
  const { stretches } = await contentsOf(['one two', 'Dogs ran. Then', 'three'], 'en');
  const gathered = gather({
    contents: { stretches: [{ ...stretches[0], from: 1, to: 2 }], documents: 1, words: 3 },
    maxDistance: 2,
  });
  expect(wordsOf(gathered).map(({ form, lemmas }) => `${form}:${lemmas}`)).toEqual([
    ':',
    ':',
    'dogs:dog',
    'ran:run',
    'then:then',
    ':',
    ':',
  ]);
  expect([gathered.formCounts.length, [...gathered.documentStarts], [...gathered.boundaries]]).toEqual([
    4,
    [2, 7],
    [6],
  ]);
});

test.each(seeds(20))('ranges of bytes are ranked as their strings sort (seed %i)', (seed) => {
  const random = new Random(seed);
  const letters = random.pick(['a', 'ab', 'a\0\xff', 'abcdefghijklmnopqrstuvwxyz']);
  const strings = random.many(random.pick([0, 1, 5, 30, 2000]), () =>
    random.many(random.integer(0, 7), () => random.pick([...letters])).join(''),
  );
  const ranges = new ByteRanges();
  let end = 0;
  for (const { length } of strings) {
    ranges.add(end, end + length);
    end += length;
  }
  const text = strings.join('');
  const { ranks, starts, ends } = ranges.rank(Buffer.from(text, 'latin1'));
  const sorted = Array.from(starts, (start, i) => text.slice(start, ends[i]));
  expect(sorted).toEqual([...new Set(strings)].sort());
  expect(Array.from(ranks, (rank) => sorted[rank])).toEqual(strings);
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
    return cutter.add({ rows, first: 10 * i, summary, release: () => released.push(i) });
  }).flat();
  batches.push(...cutter.finish());
  let next = 0;
  for (const batch of batches) {
    expect(batch.stretches[0].source.first + batch.stretches[0].from).toBe(next);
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
