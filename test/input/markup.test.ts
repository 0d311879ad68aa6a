import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { readFiles } from './collection.js';

test.each([
  ['inline elements keep a word whole', '<p>un<b>bro</b>k<wbr>en</p>', 'unbroken'],
  ['blocks and cells end a word', '<h1>a</h1><p>b<br>c<table><td>d<td>e</table>', 'a\n\nb\nc\n\nd e'],
  ['white space collapses', '<P>a\r\n   b <i> c</i> </P>', 'a b c'],
  ['entities are decoded once', 'a&nbsp;&mdash; &#1078;&#x436; &amp;lt; R&D', 'a\u00a0— жж &lt; R&D'],
  ['code and comments are not text', '<style>p{}</style>a<!-- <p>b --><script>"<p>"</script> c', 'a c'],
  ['nested templates are not text', '<template><template>a</template>b</template>c', 'c'],
  ['an empty script element hides nothing', '<script src="a.js"/><p>a</p>', 'a'],
  ['depth does not matter', `${'<font>'.repeat(100_000)}a`, 'a'],
])('in HTML, %s', async (_, markup, text) => {
  const { texts, problems } = await readFiles({ 'a.HTM': markup });
  expect([texts, problems]).toEqual([[text], []]);
});

test.each([
  ['unknown elements end a word', '<r><first>a</first><last>b</last></r>', 'a\n\nb'],
  ['prefixes do not matter', '<t:TEI><t:p>un<t:hi>bro</t:hi>ken</t:p></t:TEI>', 'unbroken'],
  ['a line break may lie inside a word', '<TEI>a<lb/>un\n <lb break="no"/>\n broken</TEI>', 'a\nunbroken'],
  ['tokens stay apart', '<TEI><s><w>a</w><w>b</w></s><s>c</s></TEI>', 'a b c'],
  ['CDATA is literal text', '<r>a <![CDATA[&amp; <b>]]></r>', 'a &amp; <b>'],
  ["HTML's entities are known", '<r>caf&eacute; &#x436; &amp;lt;</r>', 'café ж &lt;'],
  ['own entities expand', "<!DOCTYPE r [<!-- it's --><!ENTITY a \"x>y\"><!ENTITY b '&a;!'>]><r>&b;</r>", 'x>y!'],
  ['an html root means HTML', '<?xml version="1.0"?><html><script>a</script><p>b<tt>c</tt></p></html>', 'bc'],
])('in XML, %s', async (_, markup, text) => {
  const { texts, problems } = await readFiles({ 'a.xml': markup });
  expect([texts, problems]).toEqual([[text], []]);
});

test('an FB2 book gives its title and text, without its images', async () => {
  const book = `<?xml version="1.0" encoding="windows-1251"?>
    <FictionBook><description><book-title>Ёж</book-title></description>
    <body><title><p>Глава</p></title><p><style name="x">Ти</style>хо<a l:href="#n" type="note">1</a></p></body>
    <binary id="cover">QUJDREVG</binary></FictionBook>`;
  const { documents } = await readFiles({ 'a.fb2': iconv.encode(book, 'windows-1251') });
  expect(documents).toMatchObject([{ title: 'Ёж', text: 'Глава\n\nТихо' }]);
});

test("the title is the page's, not a drawing's, and is cut to the limit", async () => {
  const { documents } = await readFiles({
    'a.html': '<svg><title>icon</title></svg><title> Salt &amp;\n pepper </title>',
    'b.html': `<title>${'x'.repeat(5000)}</title>`,
    'c.html': '<title></title>text',
  });
  expect(documents.map(({ title }) => title)).toEqual(['Salt & pepper', 'x'.repeat(4096), undefined]);
});

test.each([
  ['<meta charset=iso-8859-5>', 'iso-8859-5'],
  ['<!-- <meta charset=cp866> --><meta http-equiv="Content-Type" content="text/html; charset=KOI8-R">', 'koi8-r'],
  ['<meta charset="windows-1251">', 'utf-8'],
  ['<meta charset="utf-8">', 'utf-16le'],
])('%s is read right when saved as %s', async (head, encoding) => {
  const { texts, problems } = await readFiles({ 'a.html': iconv.encode(`${head}<p>он`, encoding) });
  expect([texts, problems]).toEqual([['он'], []]);
});

test('a false claim of UTF-8 gives way to the guess', async () => {
  const { texts } = await readFiles({ 'a.html': iconv.encode('<meta charset="utf-8">Добрый вечер', 'windows-1251') });
  expect(texts).toEqual(['Добрый вечер']);
});

test('markup is found without an extension, but not in a .txt file', async () => {
  const page = '<!DOCTYPE html><p>a</p>';
  expect((await readFiles({ page, 'page.txt': page })).texts).toEqual(['a', page]);
});

test.each([
  ['a comment', 'a<!-- b'],
  ['<script>', 'a<script>b'],
  ['a tag', 'a<a href="x>b</a>'],
])('%s that swallows the rest of the file is reported', async (what, markup) => {
  const { texts, problems } = await readFiles({ 'a.html': markup });
  expect([texts, problems]).toEqual([['a'], [`warning a.html ${what} is never closed, so nothing after it was read`]]);
});

test('an external entity is reported, not opened', async () => {
  const { texts, problems } = await readFiles({
    'a.xml': '<!DOCTYPE r [<!ENTITY notes SYSTEM "b.txt">]><r>&notes;</r>',
    'b.txt': 'other',
  });
  expect(texts).toEqual(['&notes;', 'other']);
  expect(problems).toEqual(['warning a.xml entities that the file does not define were left as written: &notes;']);
});

test('entities that multiply or recur are refused', async () => {
  const levels = Array.from({ length: 6 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(50)}">`).join('');
  const { problems } = await readFiles({
    'a.xml': `<!DOCTYPE r [<!ENTITY e0 "ha">${levels}]><r>&e6;</r>`,
    'b.xml': '<!DOCTYPE r [<!ENTITY e "&e;">]><r>&e;</r>',
  });
  expect(problems).toEqual(['a', 'b'].map((name) => `file-skipped ${name}.xml its XML entities expand too far`));
});
