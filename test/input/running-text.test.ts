import { expect, test } from 'vitest';
import { readFiles } from './collection.js';

const tei = (body: string, header = '') =>
  `<TEI><teiHeader>${header}</teiHeader><text><body>${body}</body></text></TEI>`;
const token = (id, form, misc = '_') => `${id}\t${form}\t_\t_\t_\t_\t_\t_\t_\t${misc}\n`;

test.each([
  ['a.xml', tei('<p>a<note>n <note>m</note>o</note> b</p><p>c</p>', '<title>x</title>'), 'a b\n\nc\n\nm\n\nn o'],
  ['a.xml', tei('<p>a <choice>\n<reg>up</reg>\n<orig>vp</orig></choice> <sic>teh</sic> b</p>'), 'a up teh b'],
  [
    'a.xml',
    tei('<p><choice><abbr>Dr</abbr><expan>Doctor</expan></choice> <subst><add>b</add><del>a</del></subst></p>'),
    'Doctor b',
  ],
  ['a.xml', tei('<p>he <del>quickly</del> walked <del>x</del> <add>y</add></p>'), 'he walked y\n\nquickly'],
  ['a.xml', tei('<p>a <app><lem>b</lem><rdg>c</rdg></app> d</p>'), 'a b d\n\nc'],
  ['a.xml', tei('<p>govern-<pb/><fw>THE MILL 7</fw><lb/>ment <title>Emma</title> is</p>'), 'govern-\nment Emma is'],
  ['a.xml', tei('<lg><l>a</l><l>b<ref type="noteAnchor">1</ref></l></lg>'), 'a\nb'],
  ['a.html', 'a<sup>[12]</sup> b<sup><a href="#n">c</a></sup> 1<sup>st</sup> <a href="#ch2">2</a>', 'a b 1st 2'],
  ['a.html', 'a <span class="pagenum">[Pg 7]</span> b<span class="sidenote">n</span> c', 'a b c\n\nn'],
  ['a.html', '<ruby>図<rp>(<rt>と<rp>)</ruby>書 <del>a</del><ins>b</ins>', '図書 b'],
  ['a.html', 'a<br>b<br><br>c govern-\n ment<pre>d\n\ne</pre>', 'a\nb\n\nc govern-\nment\n\nd\n\ne'],
  ['a.html', '<title>Mill</title><h1>The Mill</h1>', 'The Mill'],
  ['a.md', '# A\r\n\r\nb[^1] [c][r] ![d](e.png) <!-- f -->`g`\r\n\r\n[r]: http://h\r\n[^1]: n', 'A\n\nb c g\n\nn'],
  ['a.md', '---\n\nrule\n\n---\n', 'rule'],
  [
    'a.srt',
    '1\r\n00:00:01,000 --> 00:00:02,000\r\n{\\an8}a < b\r\n1984\r\n\r\n2\r\n0:00:02,5 --> 0:00:04,0\r\n<i>c</i>',
    'a < b\n1984\nc',
  ],
  [
    'a',
    'WEBVTT - x\nKind: captions\n\nintro\n00:01.000 --> 00:02.000 line:0\n<v Bob>a &amp; b\n\nNOTE c\nd\n\n00:02.000 --> 00:03.000\ne',
    'a & b\ne',
  ],
  ['a.vtt', 'WEBVTT\n\n00:01.000 --> 00:02.000\na<00:01.500><c> b</c>\n\n00:02.000 --> 00:03.000\na b\nc', 'a b\nc'],
  [
    'a.conllu',
    `# text = x\n${token('1-2', 'du')}${token(1, 'de')}${token(2, 'le')}${token(2.1, 'y')}${token(3, "l'", 'SpaceAfter=No')}${token(4, 'eau')}\n${token(1, 'b')}`,
    "du l'eau\u2063\nb",
  ],
  ['a.vrt', "<s>\n(\tX\nI\tX\ndo\tX\nn't\tX\n&amp;\tX\nun\n<g/>\ndo\n)\n</s>\n<p>\nb\n", "(I don't & undo)\u2063\n\nb"],
])('%s with %j has the text %j', async (name, content, text) => {
  const { texts, problems } = await readFiles({ [name]: content });
  expect([texts, problems]).toEqual([[text], []]);
});

test.each([
  [
    'a.xml',
    tei(
      'x',
      `<titleStmt><title>Mill</title><author>A <surname>B</surname></author><author>C</author></titleStmt><publicationStmt><date>2020</date></publicationStmt>
      <sourceDesc><bibl><date>1901</date></bibl><bibl><date when="1860-04">spring</date></bibl></sourceDesc><language ident="en">English</language>`,
    ),
    { author: ['A B', 'C'], language: 'en', date: '1860-04', year: 1860 },
  ],
  [
    'a.fb2',
    `<FictionBook><description><title-info><author><first-name>Ф</first-name><last-name>Д</last-name><id>7</id></author><book-title>Mill</book-title></title-info>
    <document-info><author><nickname>scanner</nickname></author><date>2009</date></document-info><publish-info><year>1957</year></publish-info></description></FictionBook>`,
    { author: 'Ф Д', date: '1957', year: 1957 },
  ],
  [
    'a.html',
    '<html lang=fr><title>Mill</title><meta name="DC.Creator" content="A &amp; B"><meta name=keywords content="x, y"><meta name=viewport content=1>',
    { language: 'fr', author: 'A & B', keywords: ['x', 'y'] },
  ],
  [
    'a.md',
    '---\ntitle: Mill\ndate: 1931-05-02\ntags: [a, 2]\nby: {name: A}\n---\n',
    { date: '1931-05-02', tags: ['a', '2'], 'by.name': 'A', year: 1931 },
  ],
])('%s says who wrote it and when', async (name, content, fields) => {
  const { documents } = await readFiles({ [name]: content });
  expect([documents[0].title, documents[0].fields]).toEqual(['Mill', fields]);
});

test('a tagged corpus of several texts is a document for each', async () => {
  const { ids, fields } = await readFiles({
    'a.vrt': '<corpus>\n<text id="x" year="1900">\na\n</text>\n<text by="B &amp; C">\nb\n</text>\n</corpus>',
    'b.conllu': `# newdoc id = y\n${token(1, 'a')}\n# newdoc\n${token(1, 'b')}`,
  });
  expect([ids, fields.slice(0, 2)]).toEqual([
    ['a.vrt#x', 'a.vrt#2', 'b.conllu#y', 'b.conllu#2'],
    [{ year: 1900 }, { by: 'B & C' }],
  ]);
});
