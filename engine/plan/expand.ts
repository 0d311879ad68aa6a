/** Finds the forms of a segment that fit a wildcard. */
import type { Dictionary } from '../../common/read/dictionary.js';
import type { Budget } from '../../common/runtime/budget.js';

const UNITS_PER_FORM = 20;

/** `*` is any characters and `?` is one. It takes no longer than the product of the two lengths. */
export function fits(wildcard: string, word: string): boolean {
  let [at, wanted, star, resume] = [0, 0, -1, 0];
  while (at < word.length) {
    const sign = wildcard[wanted];
    if (sign === '*') [star, resume] = [++wanted, at];
    else if (sign === word[at] || sign === '?') {
      at += sign === '?' && (word.charCodeAt(at) & 0xfc00) === 0xd800 ? 2 : 1;
      wanted++;
    } else if (star < 0) return false;
    else [wanted, at] = [star, ++resume];
  }
  while (wildcard[wanted] === '*') wanted++;
  return wanted === wildcard.length;
}

export interface Expansion {
  /** Ascending. */
  forms: number[];
  /** How often they occur in all. */
  count: number;
}

/** It looks only at the forms that have the wildcard's beginning, or else its longest run of letters. */
export async function expand(wildcard: string, dictionary: Dictionary, budget: Budget): Promise<Expansion> {
  const { text, size, counts } = dictionary;
  const runs = `${wildcard}\n`.split(/[*?]/);
  const [prefix] = runs;
  const longest = runs.reduce((a, b) => (b.length > a.length ? b : a));
  const found: Expansion = { forms: [], count: 0 };
  for (let form = prefix ? dictionary.firstFrom(prefix) : 1; form < size; form++) {
    if (!prefix) {
      const place = text.indexOf(longest, dictionary.placeOf(form) + 1);
      if (place < 0) break;
      form = dictionary.formAt(place - 1, form);
    }
    const word = dictionary.form(form);
    if (!word.startsWith(prefix)) break;
    if (fits(wildcard, word)) {
      found.forms.push(form);
      found.count += counts[form];
    }
    if (budget.spend(UNITS_PER_FORM)) await budget.renew();
  }
  return found;
}
