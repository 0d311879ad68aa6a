/** `ru/2`: the dictionary of OpenCorpora, with the share of each reading in its corpus. Other words go by their stems. */
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { foundBy, type Lemmatise, plainly, type Reading } from './reading.js';
import { loadStemmer } from './snowball.js';
import { fold } from './words.js';

interface Parse {
  tag: Partial<Record<'Abbr' | 'Name' | 'Surn' | 'Patr' | 'Geox' | 'Orgn', boolean>>;
  /** The reading's share of the word's uses, or 1 for a word that the corpus says nothing of. */
  score: number;
  normalize(): { word: string };
}

interface Morph {
  (word: string, options: typeof LOOKUP): Parse[];
  /** The same without the shares, and quicker. */
  Parsers: { Dictionary(word: string, options: typeof LOOKUP): Parse[] };
  init(done: (error?: Error) => void): void;
}

/** Folding has turned ё into е, so the dictionary is asked for both. az's own guesses at unknown words are poor. */
const LOOKUP = {
  parsers: ['Dictionary'],
  ignoreCase: true,
  replacements: { е: 'ё' },
  stutter: 0,
  typos: 0,
  normalizeScore: false,
};
const COMMON_SHARE = 0.25;

/** The reform of 1918. An і stood before vowels and in мір; elsewhere it is not Russian. */
const OLD_LETTERS: [RegExp, string][] = [
  [/^(он|одн)ѣ(хъ|мъ|ми)?$/, '$1и$2'],
  [/ѣ/g, 'е'],
  [/[іi](?=[аеиоуэюяй])|(?<=м)[іi](?=р)|ѵ/g, 'и'],
  [/ѳ/g, 'ф'],
  [/(?<=.)ъ$/, ''],
];
/** These are tried only on a word that the dictionary lacks. */
const OLD_AFFIXES: [RegExp, string][] = [
  [/яго(ся)?$|(?<=[жцчшщ])аго(ся)?$/, 'его$1$2'],
  [/аго$/, 'ого'],
  [/([ыи])я(ся)?$/, '$1е$2'],
  [/^(н?)ея$/, '$1ее'],
  [/^((?:не|по)?(?:бе|в|во|и|ни|ра|ро|че?ре))з(?=[кпстфхцчшщ])/, '$1с'],
];

const rewritten = (word: string, rules: [RegExp, string][]): string =>
  rules.reduce((text, [old, modern]) => text.replace(old, modern), word);
const isName = ({ tag }: Parse): boolean => Boolean(tag.Name || tag.Surn || tag.Patr || tag.Geox || tag.Orgn);
const lemmaOf = (parse: Parse): string => fold(parse.normalize().word);

function readKnown(word: string, parses: Parse[], morph: Morph): Reading {
  const lemmas = parses.map(lemmaOf);
  if (new Set(lemmas).size === 1 || !parses.some((parse, i) => lemmas[i] === word && !isName(parse)))
    return plainly(lemmas);
  const scored = morph(word, LOOKUP).filter(({ score }) => score < 1);
  const shareOf = (lemma: string): number =>
    scored.reduce((sum, parse) => sum + (lemmaOf(parse) === lemma ? parse.score : 0), 0);
  return { lemmas, meant: lemmas.filter((lemma) => lemma === word || shareOf(lemma) >= COMMON_SHARE) };
}

export async function loadRussian(): Promise<Lemmatise> {
  const morph: Morph = createRequire(import.meta.url)('az').Morph;
  await promisify(morph.init)();
  const stem = loadStemmer('russian');
  // Abbreviations would make `в` a form of `век`.
  const parsesOf = (word: string): Parse[] => morph.Parsers.Dictionary(word, LOOKUP).filter(({ tag }) => !tag.Abbr);

  /** The stemmer takes the end of Шатов for an ending too. The hyphen keeps a stem apart from a word. */
  function readUnknown(word: string): Reading {
    const stems = [stem(word), word.replace(/[аеиоуыьюя]$/, '')].filter(({ length }) => length > 2);
    if (stems.length === 0) return plainly([word]);
    // The dictionary may have a name undeclined, or take a surname for the plural of something else.
    const names = stems.flatMap((own) => parsesOf(own).filter((parse) => isName(parse) || /..[ое]в$/.test(own)));
    return plainly([...stems.map((own) => `${own}-`), ...names.map(lemmaOf)]);
  }

  return (form) => {
    const respelt = rewritten(form, OLD_LETTERS);
    for (const word of new Set([respelt, rewritten(respelt, OLD_AFFIXES)])) {
      const parses = parsesOf(word);
      if (parses.length > 0) return word === form ? readKnown(word, parses, morph) : foundBy(parses.map(lemmaOf));
    }
    return respelt === form ? readUnknown(form) : foundBy(readUnknown(respelt).lemmas);
  };
}
