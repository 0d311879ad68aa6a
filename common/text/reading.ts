/** What a word can be. */
export interface Reading {
  /** In the text it is found by any of these. There is at least one. */
  lemmas: string[];
  /** In a query it asks for these of them. None means that it asks for its own form alone. */
  meant: string[];
}

/** `accented` is the word in lower case. The lemmas of its `form` come first, whatever its accents add. */
export type Lemmatise = (form: string, accented: string) => Reading;

/** A word that means all that it can be. */
export function plainly(lemmas: string[]): Reading {
  return { lemmas, meant: lemmas };
}

/** A word that its parts, or its modern spelling, find. It does not find them. */
export function foundBy(lemmas: string[]): Reading {
  return { lemmas, meant: [] };
}
