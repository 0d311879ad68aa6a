/** `ru/1`. */
import { createRequire } from 'node:module';
import { promisify } from 'node:util';

interface Parse {
  tag: { Abbr?: boolean };
  normalize(): { word: string };
}

interface Morph {
  init(done: (error?: Error) => void): void;
  Parsers: { Dictionary(word: string, options: typeof LOOKUP): Parse[] };
}

/** Folding has turned ё into е, so the dictionary is asked for both. */
const LOOKUP = { ignoreCase: true, replacements: { е: 'ё' }, stutter: 0, typos: 0 };

export async function loadRussian(): Promise<(word: string) => string[]> {
  const morph: Morph = createRequire(import.meta.url)('az').Morph;
  await promisify(morph.init)();
  // The dictionary alone: az's guesses at unknown words are poor. Abbreviations would make `в` a form of `век`.
  return (word) =>
    morph.Parsers.Dictionary(word, LOOKUP)
      .filter((parse) => !parse.tag.Abbr)
      .map((parse) => parse.normalize().word);
}
