import { expect, test } from 'vitest';
import { collect, idsFound, indexOf, scratchFolder, scratchIndex } from '../scratch.js';

const SPEECHES = [
  { text: 'war', title: 'Lighthouse accounts', fields: { Year: 1865, party: 'Républicain', tags: ['war', 'a|b'] } },
  { text: 'war war', fields: { year: '1917', party: 'Democratic', date: '1917-04-02' } },
  { text: 'no war', fields: { year: 999, party: 'Whig', date: '1849-12-04', code: '12345678901234567891' } },
  { text: 'war and peace' },
];

test.each([
  ['YEAR>=1865', 'ab'],
  [' year < 1000 ', 'c'],
  ['year=1917.0', 'b'],
  ['party=republicain|WHIG', 'ac'],
  ['party=="Whig"', 'c'],
  ['party!=Whig|Democratic', 'ad'],
  ['tags=a\\|b', 'a'],
  ['tags!=war', 'bcd'],
  ['date>1900-01', 'b'],
  ['code=12345678901234567890', ''],
  ['title~HOUSE', 'a'],
  ['id>b', 'cd'],
])('%s leaves the documents %s', async (condition, ids) => {
  expect((await idsFound(await indexOf(SPEECHES), 'war', { where: [condition] })).sort().join('')).toBe(ids);
});

test.each([
  [
    ['yaer=1'],
    /no document has the field "yaer"; the fields are "id", "title", "code", "date", "party", "tags", "year"/,
  ],
  [['year'], /compares nothing/],
  [['=3'], /names no field/],
  [['year='], /lacks a value/],
  [['year=>3'], /no such comparison as =>/],
  [['year>1|2'], /only one value/],
  ['year=1', /must be a list of strings/],
  [Array(33).fill('year=1'), /limit of 32/],
])('the filter %j is refused', async (where, message) => {
  await expect((await indexOf(SPEECHES)).search('war', { where })).rejects.toThrow(message);
});

test.each([
  [{ a: true }, /"a" of document "a" must be a string, a finite number or a list of strings/],
  [{ a: Number.NaN }, /finite number/],
  [{ a: [1] }, /list of strings/],
  [{ a: 1, A: 2 }, /there twice/],
  [{ '': 1 }, /another name/],
  [{ a: 'x'.repeat(1025) }, /1,024 characters/],
  [{ a: Array(40).fill('x'.repeat(1000)) }, /32,768 characters/],
  [Object.fromEntries(Array.from({ length: 257 }, (_, i) => [`f${i}`, i])), /256 fields/],
  [new Map(), /plain object/],
])('bad fields %# are refused', async (fields, message) => {
  await expect(indexOf([{ fields }])).rejects.toThrow(message);
});

test('a filter changes no score', async () => {
  const index = await indexOf(SPEECHES);
  const { hits } = await index.search('war');
  expect((await index.search('war', { where: ['party=Whig'] })).hits).toEqual(hits.filter(({ id }) => id === 'c'));
});

test('a change of fields alone replaces a document, and their order is no change', async () => {
  const index = await indexOf([{ text: 'x', fields: { a: 1, b: 2 } }]);
  expect(await index.add([{ id: 'a', text: 'x', fields: { b: 2, a: 1 } }])).toMatchObject({ unchanged: 1 });
  expect(await index.add([{ id: 'a', text: 'x', fields: { b: 3 } }])).toMatchObject({ replaced: 1 });
  await expect(index.search('x', { where: ['a=1'] })).rejects.toThrow('no document has the field "a"');
});

test('fields and their statistics last through deletions, a merge, a backup and a reindex', async () => {
  const index = await indexOf([...SPEECHES, { text: 'war', fields: { year: 2000, gone: 'x' } }]);
  await index.add([{ id: 'f', text: 'war', fields: { party: 'Whig' } }]);
  await index.delete(['e']);
  const expectWhole = async (each) => {
    expect((await collect(each.documents())).map(({ fields }) => fields)).toEqual([
      ...SPEECHES.map(({ fields }) => fields),
      { party: 'Whig' },
    ]);
    expect(await idsFound(each, 'war', { where: ['party=whig'] })).toEqual(['f', 'c']);
    const { fields } = await each.stats();
    expect(fields.map(({ name }) => name)).toEqual(['code', 'date', 'party', 'tags', 'year']);
    expect(fields[2]).toMatchObject({ documents: 4, values: 3, commonest: [{ value: 'Whig', documents: 2 }, {}, {}] });
    expect(fields[4].range).toEqual([999, 1865]);
  };
  await expectWhole(index);
  await index.compact();
  await expectWhole(index);
  const backup = scratchFolder();
  await index.backup(backup);
  await expectWhole(await scratchIndex(backup));
  await index.reindex();
  await expectWhole(index);
});

test('a selective filter spares most of the reading', async () => {
  const text = 'north x x x x x x x x south '.repeat(40);
  const documents = Array.from({ length: 600 }, (_, n) => ({ id: `${n}`, text, fields: { n } }));
  const index = await indexOf(documents, { language: 'none' });
  const read = async (where) => (await index.search('north north south', { within: 8, where })).stats.postingsRead;
  expect(await read(['n=5|300'])).toBeLessThan((await read([])) / 20);
});
