import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { wordnetDocuments } from '../../bench/wordnet.js';
import { gather } from '../../common/analysis/gather.js';
import { LANGUAGE_CODES } from '../../common/api/languages.js';
import { Analyser } from '../../common/text/analyser.js';
import { contentsOf } from '../indexing/batches.js';
import { idsFound, indexOf, scratchFolder, scratchIndex } from '../scratch.js';
import { fixture } from '../upkeep/fixtures.js';

/** English, every short Russian word of some letters, and every character between two letters. */
function* probes(): Generator<string> {
  const definitions = wordnetDocuments();
  for (let i = 0; i < 3000; i++) yield definitions.next().value.text;
  for (const a of 'бвдмст')
    for (const b of 'аеиоуё') for (const end of ['', 'л', 'ли', 'ла', 'м', 'ть', 'й', 'ты']) yield a + b + end;
  for (let code = 0; code < 0x500; code++) yield `a${String.fromCharCode(code)}b`;
}

/** Released analysers, by name. A digest never changes: a new behaviour takes a new name. */
const RELEASED = { 'words/1, en/1 wink-lemmatizer@3.0.4, ru/1 az@0.2.3': 'a88fe53e46cbc6ae' };

test.each(Object.entries(RELEASED))(
  'the analyser %s gives the words and lemmas that it was released with',
  async (name, digest) => {
    const analyser = new Analyser(name);
    const hash = createHash('sha256');
    for (const text of probes()) {
      const forms = [];
      for (const words = analyser.scan(text); words.next(); )
        forms.push(analyser.formOf(text.slice(words.start, words.end)));
      const readings = await analyser.read(forms.map((form) => ({ form, accented: form })));
      hash.update(JSON.stringify([forms, readings.map(({ lemmas }) => lemmas)]));
    }
    expect(hash.digest('hex').slice(0, 16)).toBe(digest);
  },
);

test('an index keeps its analyser and its answers through writes, until a reindex', async () => {
  const index = await scratchIndex(fixture('format-1').copy('index'));
  await index.add([{ id: 'new', text: 'Even Cæsar came to-morrow' }]);
  const finds = async (query) => (await idsFound(index, query)).includes('new');
  const found = () => Promise.all(['evening', 'caesar', 'tomorrow'].map(finds));
  expect(await found()).toEqual([true, false, false]);
  expect((await index.stats()).warnings).toContainEqual(expect.stringMatching(/reindex.*words\/2/));
  await expect(index.search('Even', { matchCase: true })).rejects.toThrow(/too old for `matchCase`; run `reindex`/);
  await index.reindex();
  expect(await found()).toEqual([false, true, true]);
  expect(await index.stats()).toMatchObject({ analyser: expect.stringContaining('words/2'), warnings: [] });
});

test('no query loads a lemmatiser on its own thread, whether the text has its words or not', async () => {
  const folder = scratchFolder();
  const index = await indexOf([`he saw ${'the leaves '.repeat(50)}`], { stopCount: 1 }, folder);
  await index.add([{ id: 'b', text: 'они стали' }]);
  await index.close();
  const program = `
    import { createRequire } from 'node:module';
    import { openIndex } from './dist/app/index.js';
    const index = await openIndex(process.argv[1]);
    const totals = [];
    for (const query of ['saw', 'leaves', 'стали', 'he', 'seeing', 'стать', 'unseen']) totals.push((await index.search(query)).total);
    await index.close();
    const loaded = Object.keys(createRequire(import.meta.url).cache).filter((path) => /^.(wink-|az.src)/.test(path.split('node_modules')[1]));
    console.log(JSON.stringify([totals, loaded]));`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program, folder], {
    encoding: 'utf8',
  });
  expect(JSON.parse(stdout || 'null'), stderr).toEqual([[1, 1, 1, 1, 1, 1, 0], []]);
});

test('the second analyser gives the entries that it was released with, in each language', async () => {
  const text = `${[...probes()].join(' ')} l'été Häuser don't to-morrow U.S.C. 12,000 C++ хлѣбъ Шатовым الكتابان գրքերը புத்தகங்கள்`;
  const hash = createHash('sha256');
  for (const language of LANGUAGE_CODES) {
    const own = language === 'en' || language === 'ru' ? text : text.slice(0, 10_000) + text.slice(-10_000);
    const batch = gather({ contents: await contentsOf([own], language), maxDistance: 0 });
    for (const form of batch.tokens)
      hash.update(batch.entries.subarray(batch.entryStarts[form], batch.entryStarts[form + 1])).update('\0');
    hash.update(batch.boundaries.join());
  }
  expect(hash.digest('hex').slice(0, 16)).toBe('62a8c5a6f630938a');
});
