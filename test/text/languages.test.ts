import { expect, test } from 'vitest';
import { LANGUAGE_CODES } from '../../common/api/languages.js';
import { idsFound, indexOf, lettered, scratchIndex } from '../scratch.js';

const TEXTS = {
  en: 'The ferry had left the harbour before we came down to the water, and there was nothing to do but sit on the wall with our bags and wait for the next one, which would not come until the morning.',
  de: 'Die Fähre hatte den Hafen schon verlassen, als wir an das Wasser kamen, und es blieb uns nichts übrig, als mit unseren Taschen auf der Mauer zu sitzen und auf die nächste zu warten, die erst am Morgen kam.',
  fr: "Le bac avait quitté le port avant que nous ne soyons descendus au bord de l'eau, et il ne nous restait plus qu'à nous asseoir sur le mur avec nos sacs pour attendre le suivant, qui ne viendrait pas avant le matin.",
  es: 'El barco ya había salido del puerto cuando bajamos a la orilla, y no nos quedó más que sentarnos en el muro con las maletas para esperar al siguiente, que no llegaría hasta la mañana por culpa de la niebla.',
  pl: 'Prom odpłynął z portu, zanim zeszliśmy nad wodę, i nie pozostało nam nic innego, jak tylko usiąść na murze z naszymi torbami oraz czekać na następny, który miał być dopiero rano, ale tego jeszcze nikt nie wiedział.',
  uk: 'Пором уже відплив із порту, коли ми спустилися до води, і нам нічого не залишалося, як сидіти на мурі з нашими валізами та чекати на наступний, який мав бути лише вранці, але про це ще ніхто не знав.',
};

test.each([
  ['English', [TEXTS.en], ['en', 'ru']],
  ['German', [TEXTS.de], ['de', 'ru']],
  ['Spanish in short documents', TEXTS.es.match(/(\S+ ){3}/g), ['es', 'ru']],
  ['mostly French', [TEXTS.en, TEXTS.fr.repeat(10)], ['fr', 'ru']],
  ['languages without a stemmer', [TEXTS.pl.repeat(3), TEXTS.uk.repeat(3)], []],
  ['too little text', ['Das ist ein Haus'], ['en', 'ru']],
  ['a list of words', ['pasta pizza salami risotto espresso piano opera villa tempo '.repeat(9)], ['en', 'ru']],
])('`auto` picks the languages of %s', async (_, texts, languages) => {
  const index = await scratchIndex();
  expect((await index.add(lettered(texts))).languages).toEqual(languages);
  expect(await index.stats()).toMatchObject({ languages, settings: { language: 'auto' }, warnings: [] });
  expect((await index.add([{ id: 'more', text: 'x' }])).languages).toEqual([]);
});

test('a long input is judged by its sample, not by its first document', async () => {
  const index = await scratchIndex();
  const documents = lettered([TEXTS.en.repeat(6000), TEXTS.de]);
  expect((await index.add(documents, { sample: () => [TEXTS.de.repeat(5)] })).languages).toEqual(['de', 'ru']);
});

test('documents in another language get one warning, whose mend works', async () => {
  const index = await indexOf([TEXTS.en]);
  expect((await index.add([{ id: 'same', text: TEXTS.en }])).warnings).toEqual([]);
  const { warnings } = await index.add(['x', 'y'].map((id) => ({ id, text: TEXTS.de })));
  expect(warnings).toEqual([
    expect.stringMatching(/"x" is in German.*English and Russian.*`reindex` with `language` de/),
  ]);
  expect(await idsFound(index, 'Tasche')).toEqual([]);
  await index.reindex({ settings: { language: 'de' } });
  expect(await idsFound(index, 'Tasche')).toEqual(['x', 'y']);
});

test('every language reads words of any script', async () => {
  const index = await indexOf(['x']);
  const words = ['ﷺ', 'الكتابان', 'գրքերը', 'புத்தகங்கள்', "l'a'b", 'ѣ', 'ss', 'ÿ'];
  await index.add(words.map((id) => ({ id, text: id })));
  for (const language of LANGUAGE_CODES) {
    await index.reindex({ settings: { language } });
    for (const word of words) expect(await idsFound(index, word), language).toContain(word);
  }
});
