import { expect, test } from 'vitest';
import { ByteWriter } from '../../common/format/bytes.js';
import { COLUMNS, readPage, writePage } from '../../common/format/columns.js';
import { postingsOf } from '../../common/format/decoder.js';
import {
  decodeReading,
  formIn,
  readDictionaryValue,
  readLemmaCodes,
  readSpellingPage,
  SPELLING_PAGE,
  spellingIn,
} from '../../common/format/dictionary.js';
import { FORWARD_PAGE, unpackPage } from '../../common/format/forward.js';
import { hashOfId, IdFilter } from '../../common/format/ids.js';
import { sectionKey } from '../../common/format/sections.js';
import { bytesOf, TableScanner } from '../../common/format/table.js';
import { readManifestFile, writeManifestFile } from '../../common/manifest/file.js';
import { readPart } from '../../common/read/parts.js';
import { Ints } from '../../common/simd/heap.js';
import { boundaryBetween, NO_BOUNDARY } from '../../common/text/sentences.js';
import { openClosedIndex } from '../closed-index.js';
import { randomDocuments, randomSettings, randomVocabulary } from '../model/generate.js';
import { Model } from '../model/index.js';
import { collect, idsFound, indexOf, scratchFolder, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';

/** What the sections of an index's only segment say of its text. */
async function readSections(folder: string) {
  const { store, call } = await openClosedIndex(folder);
  const { snapshot, fetcher } = await call();
  const [segment] = snapshot.segments;
  const part = await readPart(store, segment.parts[0].id);
  const each = (section, read) => {
    const found = [];
    for (const scanner = new TableScanner(segment.parts[0].id, part, sectionKey(section)); scanner.next(); )
      found.push(read(scanner));
    return found;
  };
  const dictionary = each('dictionary', (scanner) => {
    const { code, reading } = readDictionaryValue(bytesOf(scanner));
    const form = Buffer.from(scanner.suffix, 'latin1').toString();
    return { form, code, count: scanner.count, ...decodeReading(formIn(form), Buffer.from(reading).toString()) };
  });
  const byCode = new Map(dictionary.map(({ code, form }) => [code, form]));
  const page = new Ints();
  const forms = each('forms', (scanner) => {
    page.length = unpackPage(scanner, page.reserve(FORWARD_PAGE));
    return [...page.view()].map((code) => (code === 0 ? '' : byCode.get(code)));
  }).flat();
  const boundaries = each('boundaries', (scanner) =>
    Array.from(postingsOf(scanner, segment.formats.boundaries), ({ positions, codes }) =>
      [...positions].map((position, i) => [position, codes[i]]),
    ).flat(),
  ).flat();
  const lemmas = each('lemmas', (scanner) => {
    const codes = [];
    readLemmaCodes(scanner, codes);
    return [
      Buffer.from(scanner.suffix, 'latin1').toString(),
      { count: scanner.count, codes: codes.sort((a, b) => a - b) },
    ];
  });
  return {
    dictionary,
    forms,
    boundaries,
    spellings: each('spellings', (scanner) => readSpellingPage(bytesOf(scanner))),
    lemmas: new Map(lemmas),
    starts: await segment.readStarts(fetcher),
    segments: snapshot.segments.length,
  };
}

test.each(seeds(6))(
  'the sections hold the forms, spellings, lemmas and sentences of the live text, built or merged (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const settings = randomSettings(random);
    const documents = randomDocuments(random, [...randomVocabulary(random), '\n\n', '!'], 5000);
    const folder = scratchFolder();
    const index = await scratchIndex(folder);
    const isMerged = seed % 3 > 0;
    const deleted = isMerged ? documents.filter(() => random.chance(0.3)).map(({ id }) => id) : [];
    documents.push({ id: 'long word', text: `Fox ${'x'.repeat(300)}. Dog.\n\nHen` });
    await index.add(documents, { settings, batchWords: isMerged ? 1500 : undefined });
    await index.delete(deleted);
    await index.compact();
    await index.close();
    const model = await new Model(settings).add(documents);
    model.delete(deleted);

    const gap = Array(settings.maxDistance).fill('');
    const expected = { forms: [...gap], boundaries: [], firsts: [], dictionary: new Map() };
    for (const { document, words } of model.entries.values()) {
      expected.firsts.push(expected.forms.length);
      for (const [i, { spelling, lemmas, meant, from, to, ...word }] of words.entries()) {
        const form = `${word.form}\x01${spelling === word.form ? '' : spelling}`;
        const boundary = words[i + 1] ? boundaryBetween(document.text, from, to, words[i + 1].from) : NO_BOUNDARY;
        if (boundary !== NO_BOUNDARY) expected.boundaries.push([expected.forms.length, boundary]);
        expected.forms.push(lemmas.length > 0 ? form : '');
        const count = (expected.dictionary.get(form)?.count ?? 0) + 1;
        if (lemmas.length > 0) expected.dictionary.set(form, { form, count, lemmas, meant });
      }
      expected.forms.push(...gap);
    }

    const { dictionary, forms, boundaries, spellings, lemmas, starts, segments } = await readSections(folder);
    expect(segments).toBe(1);
    expect(forms).toEqual(expected.forms);
    expect(boundaries).toEqual(expected.boundaries);
    expect(new Set(boundaries.map(([, kind]) => kind)).size).toBe(2);
    expect(expected.firsts.map((_, ordinal) => starts.first(ordinal))).toEqual(expected.firsts);
    const inOrder = [...expected.dictionary.values()].sort((a, b) =>
      Buffer.compare(Buffer.from(a.form), Buffer.from(b.form)),
    );
    expect(dictionary).toMatchObject(inOrder);
    const counts = dictionary.sort((a, b) => a.code - b.code).map(({ count }) => count);
    expect(counts).toEqual(counts.toSorted((a, b) => b - a));

    expect(spellings.flat()).toEqual(['', ...dictionary.map(({ form }) => spellingIn(form))]);
    expect(spellings.slice(0, -1).filter(({ length }) => length !== SPELLING_PAGE)).toEqual([]);
    const byLemma = new Map();
    for (const entry of dictionary) {
      for (const lemma of entry.lemmas) {
        const { count, codes } = byLemma.get(lemma) ?? { count: 0, codes: [] };
        byLemma.set(lemma, { count: count + entry.count, codes: [...codes, entry.code] });
      }
    }
    expect(lemmas).toEqual(byLemma);
  },
);

test.each([
  ['number', [0, 2 ** 40, 2 ** 40 + 1]],
  ['number', [2 ** 40, 2 ** 40 + 2 ** 31 - 1]],
  ['rank', [0.1, 0, 1]],
  ['id', ['日'.repeat(4096), '日本', '', '日本', '\uFEFF🙂\0']],
  ['digest', ['f0'.repeat(16), 'f0'.repeat(15).concat('00')]],
])('a page of the column %s keeps its values (%#)', (column, values) => {
  const out = new ByteWriter();
  writePage(out, column, values);
  expect(readPage(out.written())).toEqual(values);
});

test('columns with empty pages, and the longest ids, come through a merge', async () => {
  const documents = Array.from({ length: 700 }, (_, i) => ({
    id: i % 300 === 7 ? `${i}`.padStart(4096, '日') : `${i}`,
    text: 'fox',
    ...(i > 400 && i < 410 && { title: `Title ${i}`, rank: i / 1000 }),
    ...(i === 699 && { source: '/a\nb' }),
  }));
  const index = await scratchIndex();
  await index.add(documents, { batchWords: 300, settings: { language: 'none' } });
  expect(await index.delete([documents[7].id, '8', '\ud800', '日'])).toEqual({ deleted: 2, missing: ['\ud800', '日'] });
  await index.compact();
  const live = documents.toSpliced(7, 2);
  expect(await collect(index.documents())).toEqual(
    live.map(({ text, ...labels }) => ({ words: 1, rank: 0, ...labels })),
  );
  expect(await index.add(documents)).toMatchObject({ added: 2, replaced: 0, unchanged: 698 });
});

test('the filter of ids lets through all that it holds, and few others', () => {
  const filter = IdFilter.empty(20_000);
  const hashes = (prefix) => Array.from({ length: 20_000 }, (_, i) => hashOfId(`${prefix}/${i}`));
  for (const hash of hashes('in')) filter.add(hash);
  expect(hashes('in').every((hash) => filter.mayHave(hash))).toBe(true);
  expect(hashes('out').filter((hash) => filter.mayHave(hash)).length).toBeLessThan(60);
});

test('a section and a column that only a later version knows are passed over, and go in a merge', async () => {
  const folder = scratchFolder();
  await (await indexOf(['fox', 'dog'], {}, folder)).close();
  const manifest = await readManifestFile(folder);
  const [segment] = manifest.segments;
  const later = { ...segment, sections: [...segment.sections, 'vectors'], columns: [...segment.columns, 'colour'] };
  await writeManifestFile(folder, { ...manifest, segments: [later] });
  const index = await scratchIndex(folder);
  expect(await idsFound(index, 'fox')).toEqual(['a']);
  await index.delete(['b']);
  await index.compact();
  const [merged] = (await readManifestFile(folder)).segments;
  expect([merged.sections, COLUMNS]).toEqual([segment.sections, expect.arrayContaining(merged.columns)]);
});

test('the manifest does not grow with the documents that are deleted', async () => {
  const folder = scratchFolder();
  const ids = Array.from({ length: 20_000 }, (_, i) => `${i}`);
  const index = await indexOf(
    ids.map((id) => ({ id, text: 'fox' })),
    { language: 'none' },
    folder,
  );
  const size = async () => JSON.stringify(await readManifestFile(folder)).length;
  const before = await size();
  await index.delete(ids.filter((_, i) => i % 5 === 0));
  expect(await index.stats()).toMatchObject({
    documents: 16_000,
    deletedDocuments: 4000,
    words: 16_000,
    textBytes: 48_000,
  });
  expect(await size()).toBeLessThan(before + 100);
});
