import { readdirSync, readFileSync } from 'node:fs';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkDocument } from '../../common/api/document.js';
import { Random, runs, seeds } from '../seeds.js';
import { readFiles, zipOf } from './collection.js';

const MARKUP = `< > </ /> <p> </p> <note> </note> <sup> </sup> <del> </del> <add> </add> <sic> </sic> <corr> </corr> <ruby> </ruby> <rt>
  <title> </title> <pre> <TEI> <teiHeader> <titleStmt> <constructor> </constructor> <lb§break="no"/> <meta§name=constructor§content=a>
  <a§href="#n"> </a> &amp; &#0; &#xD800; <!-- --> <![CDATA[ 1 a - §`;
const PIECES = {
  html: MARKUP,
  xml: MARKUP,
  fb2: `<FictionBook><description><title-info> <author> </author> <date> ${MARKUP}`,
  md: '---¶ title: __proto__: a: [ ] ( ) [^1] [^1]: *a &a ! § ¶ - <b> ` 1',
  json: '[ ] { } , : " \\ "text" "text":"a" "id" "__proto__" "title" "rank" 1e999 null a § ¶',
  csv: 'text text¶ id title , ; \t " "" a 1,5 § ¶ \r \0',
  srt: '1 00:00:01,000§-->§00:00:02,000 --> WEBVTT NOTE <i> < {\\ } a & § ¶ ¶',
  conllu: '1 2 1-2 1.1 \t \t a #§newdoc #§newpar = SpaceAfter=No § ¶ ¶',
  vrt: '<text <doc §id="a" §__proto__="b" §title="" > <s> </s> <g/> <p> a \t &amp; n\'t § ¶ ¶',
};

/** Nothing is thrown, and whatever is given can be indexed. */
async function expectSound(files) {
  const { documents, problems } = await readFiles(files);
  for (const document of documents) checkDocument(document);
  expect(problems.filter((problem) => /undefined|\[object|is not a function/.test(problem))).toEqual([]);
  return documents.length;
}

test.each(Object.entries(PIECES).flatMap(([name, pieces]) => seeds(1).map((seed) => [name, seed, pieces])))(
  'any mix of the pieces of .%s is read or reported (seed %i)',
  async (name, seed, pieces) => {
    const random = new Random(seed);
    const all = pieces.split(/[ \n]+/).map((piece) => piece.replaceAll('§', ' ').replaceAll('¶', '\n'));
    const text = () => random.many(random.integer(0, 40), () => random.pick(all)).join('');
    const files = Object.fromEntries(random.many(400, (i) => [`${i}.${name}`, text()]));
    expect(await expectSound({ 'all.zip': zipOf(files) })).toBeGreaterThan(40);
  },
);

test.each(seeds(1))('saved files with bytes changed are read or reported (seed %i)', async (seed) => {
  const random = new Random(seed);
  const files = {};
  for (const name of readdirSync('test/fixtures/saved').filter((each) => /^office/.test(each))) {
    for (let copy = 0; copy < 12; copy++) {
      const bytes = readFileSync(`test/fixtures/saved/${name}`);
      for (let i = 0; i < 3; i++) bytes[random.integer(0, bytes.length - 1)] = random.integer(0, 255);
      files[`${copy}${name}`] = bytes;
    }
  }
  expect(await expectSound(files)).toBeGreaterThan(5);
});

test('any texts come back from a JSON array and from CSV', async () => {
  const unit = fc.constantFrom(...'ab ,;"\\[]{}:\tя🙂\n');
  const property = fc.asyncProperty(
    fc.array(fc.string({ unit }), { minLength: 1 }),
    fc.nat(2),
    async (texts, indent) => {
      const records = texts.map((text, n) => ({ n, text }));
      const files = { 'a.json': JSON.stringify(records, null, indent), 'b.csv': stringify(records, { header: true }) };
      expect((await readFiles(files)).texts).toEqual([...texts, ...texts]);
    },
  );
  await fc.assert(property, runs(100));
});
