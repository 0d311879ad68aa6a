/** Which words a query word finds. Each row has a query, texts that it finds, and texts that it does not. */
import { expect, test } from 'vitest';
import { collect, idsFound, indexOf } from '../scratch.js';

async function check(rows: string, settings = {}, options = {}) {
  const table = rows
    .trim()
    .split('\n')
    .map((row) =>
      row.split('|').map((cell) =>
        cell
          .split(';')
          .map((text) => text.trim())
          .filter(Boolean),
      ),
    );
  const texts = [...new Set(table.flatMap(([, found, others = []]) => [...found, ...others]))];
  const index = await indexOf(
    texts.map((id) => ({ id, text: id.replaceAll('⏎', '\r\n') })),
    settings,
  );
  for (const [[query], found, others = []] of table) {
    const ids = await idsFound(index, query, { limit: 1000, ...options });
    expect(
      [...found, ...others].filter((text) => ids.includes(text)),
      query,
    ).toEqual(found);
  }
}

test('English words are found in their forms, and not in rare or impossible readings', () =>
  check(`
    saw | see; seen; saws
    be | am; are; was; being; isn't | bee; bees
    do | does; doing; did | doe
    leave | left; leaves | leaf
    evening | evenings | even; evened
    even | even | evening
    willing | willing | will; would
    will | won't | would; willing
    building | buildings | build; built
    build | building; built
    hop | hopped; hops | hoped; hoping
    jam | jams; jammed | James
    gentleman | gentlemen; gentleman's
    specimen | specimens | speciman
    hi | hi | his
    numb | numb | number
    Mr | Mr | Mrs
    Darcy | Darcy's; Darcys
    Darcy's | Darcy
    constructor | constructors
    podcast | podcasts; podcasting
    repo | repos
    PDF | PDFs
    tokenize | tokenized; tokenizes; tokenizing
    hard | harder | Harding`));

test('Russian words are found in their forms, names and the spelling before 1918 too', () =>
  check(`
    стали | стать; сталь
    мыло | мыла; мылом | мой; мыть
    печь | печи; печью
    вести | вёл | весть
    Свидригайлов | Свидригайлова; Свидригайловым; Свидригайлову
    Шатовым | Шатов; Шатова
    Лебядкина | Лебядкин; Лебядкиной
    вера | вѣра; вѣрою
    история | исторія; исторiя
    новый | новаго; новыя
    бесконечный | безконечный
    они | онѣ
    вѣра | вѣра | вера`));

test('the text may say more than the query, never the reverse', () =>
  check(`
    not | don't; cannot; shan’t
    don't | don't | not; do; doesn't; dont
    didnt | didn't
    she | she'd; she's
    she's | she's | she
    well | well | we'll
    eau | l'eau; d’eau
    "il faut" | lorsqu'il faut
    l'eau | l'eau | eau; d'eau
    clock | clock | o'clock
    oclock | o'clock
    today | to-day; to-day's; to-⏎day | to day; to - day; to--day
    to-day | to-day; to day | today
    =today | today | to-day
    "said goodbye to" | said good-bye to | said good-bye now to
    "a nonprofit coop" | a non-profit co-op; a nonprofit co-op
    "* weekend *" | one week-end more | week-end more
    cooperation | co-opera-⏎tion; anti-co-operation
    covid19 | COVID-19
    25 | 25 | 2-5; 2.5
    NATO | N.A.T.O.
    ATO | ATO | N.A.T.O.
    phd | Ph.D.
    1200000 | 1,200,000
    200000 | 200,000 | 1,200,000
    3.14 | 3.14 | 3-14; 3 14; 3,14; 3.14.1
    F# | F#; F♯ | F; F++
    C++ | C++; c++11 | vitamin C; C#
    C | C++; vitamin C`));

test('without a language there are no lemmas or other spellings', () =>
  check(
    `
    not | not | don't
    today | today | to-day
    eau | eau | l'eau
    C++ | vitamin C`,
    { language: 'none' },
  ));

test.each([
  ['fr', 'aimer | aimée; aimait; l’aime\n ete | été\n dans | dans | danser'],
  ['de', 'Haus | Häuser; Hauses\n sicher | sichere | sich\n am | am | was'],
  ['es', 'canción | canciones; cancion'],
  ['it', "isola | isole; dell'isola"],
  ['fi', 'talo | talossa; talon'],
  ['tr', "Ankara | Ankara'da\n kitap | kitaplar"],
])('%s goes by stems', (language, rows) => check(rows, { language }));

test.each(['auto', 'none'])('case and accents count on request, with language %s', async (language) => {
  await check(
    'US | US | us; Us; U.S.\n Résumé | Resume; Résumé | résumé; Résumés\n Straße | Strasse',
    { language },
    { matchCase: true },
  );
  await check(
    'résumé | Résumé; re\u0301sume\u0301 | resume\n все | Все | всё\n οδος | ΟΔΟΣ | οδός',
    { language },
    { matchAccents: true },
  );
  await check(
    '"Élan Vital" | Élan Vital | Elan Vital; élan Vital',
    { language },
    { matchCase: true, matchAccents: true },
  );
});

test('a joined word has all its positions marked, and is as close as a plain one', async () => {
  const index = await indexOf(['we left to-day, at last', 'left today', 'left x today']);
  const { hits } = await index.search('today left');
  expect(hits.map(({ id, positions, score }) => [id, positions, score > 0.89]).sort()).toEqual([
    ['a', [1, 2, 3], true],
    ['b', [0, 1], true],
    ['c', [0, 2], false],
  ]);
});

test('a join does not count a word again that one of its parts has', async () => {
  const index = await indexOf(["what-d'you-call-it, she-who-doesn't, l'ad-\nministration"]);
  for (const query of ['you', 'not', 'administration'])
    expect(await collect(index.concordance(query)), query).toHaveLength(1);
});

test('common words stay on their keys, though some have other spellings', async () => {
  const index = await indexOf([
    `${'who went into it and I do not know. '.repeat(200)} who went in-to it? I don't know`,
  ]);
  for (const query of ['went into it', '"do not know"']) {
    expect((await index.search(query)).stats.route, query).toBe('three-component');
  }
  const { explain } = await index.search("I don't know", { explain: true });
  expect(explain.keys[0].kind).toBe('three-component');
});
