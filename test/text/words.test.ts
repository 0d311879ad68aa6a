import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Analyser } from '../../common/text/analyser.js';
import { readWords } from '../model/words.js';
import { idsFound, indexOf } from '../scratch.js';
import { runs } from '../seeds.js';

const ANALYSER = new Analyser('words/2');

function formsOf(text: string) {
  const forms = [];
  for (const words = ANALYSER.scan(text); words.next(); )
    forms.push(ANALYSER.formOf(text.slice(words.start, words.end)));
  return forms;
}

test.each([
  ["Don’t 'tis dogs' 4'5 donʼt ʼtis", "don't tis dogs 4 5 don't tis"],
  ['north-west snake_case', 'north west snake case'],
  ['co\u00ADop\u200Der\uFEFFate', 'cooperate'],
  ['coun\u00AD\ncil coun\u00AD \r\n  cil end\u00AD\n\nnext', 'council council end next'],
  ['東京タワa', '東 京 タ ワ a'],
  ['Naïve ﬁancée ＡＢＣ', 'naive fiancee abc'],
  ['Ёлка за\u0301мок мой мои\u0306', 'елка замок мой мой'],
  [
    'Fluß GROẞ Æsop ǽr Œuvre Łódź Ørsted Đakovo ılık İzmir',
    'fluss gross aesop aer oeuvre lodz orsted dakovo ilik izmir',
  ],
  ['ΟΔΟΣ ὁδός ᾠδῇ προϊόν', 'οδοσ οδοσ ωδη προιον'],
  ['שָׁלוֹם أَحْمَد إلى آمن كتـــاب سؤال', 'שלום احمد الى امن كتاب سؤال'],
  ['harbour² dues¹⁴ H₂O', 'harbour dues h2o'],
  ['กิน Linux를 \u1112\u1161\u11A8교', 'กิ น linux 를 학 교'],
])('%s has the words %s', (text, forms) => {
  expect(formsOf(text)).toEqual(forms.split(' '));
});

test('the scanner agrees with the rules written as a regular expression', async () => {
  const unit = fc.constantFrom(..."aZéяЁй7²'’ʼ -_\n\u00AD\u200D\uFE0F\u0301日の학ก𠮷𝐀🙂");
  const property = fc.asyncProperty(fc.string({ unit, maxLength: 12 }), async (text) => {
    expect(formsOf(text)).toEqual((await readWords(text, ANALYSER)).map(({ form }) => form));
  });
  await fc.assert(property, runs(3000));
});

test.each([
  ['แมวกินปลาทุกวัน', 'ปลา'],
  ['ຂ້ອຍມັກກິນເຂົ້າ', 'ກິນ'],
  ['ខ្ញុំចូលចិត្តសៀវភៅ', 'សៀវភៅ'],
  ['ကျွန်တော်စာအုပ်ဖတ်တယ်', 'စာအုပ်'],
  ['도서관에서 책을', '도서관'],
])('in %s the word %s is found', async (text, word) => {
  expect(await idsFound(await indexOf([text, [...text].reverse().join('')]), word)).toEqual(['a']);
});

test('an overlong word takes a position, and one of 255 characters is found', async () => {
  const [longest, other] = ['𐐨'.repeat(255), '𐐩'.repeat(255)];
  const index = await indexOf([`fox ${'x'.repeat(256)} dog`, `${longest} ${other} ${longest}`], { stopCount: 0 });
  expect(await idsFound(index, '"fox dog"')).toEqual([]);
  expect(await idsFound(index, '"fox * dog"')).toEqual(['a']);
  expect(await idsFound(index, `${other} =${longest}`)).toEqual(['b']);
});
