/** Turns an `Extent` into positions, by a segment's sentences and paragraphs. */

import type { Units } from '../../common/read/units.js';
import type { Extent } from '../plan/tree.js';
import type { Scope } from '../syntax/syntax.js';

export type UnitsByScope = Partial<Record<Scope, Units>>;

/** The least position that lies within the extent before `position`, in whichever order its parts come. */
export function behind(position: number, { words, scopes }: Extent, units: UnitsByScope): number {
  let least = position - words;
  for (let hop = 0; hop < scopes.length; hop++) {
    const from = least;
    for (const scope of scopes) least = Math.min(least, (units[scope] as Units).first(from) - words);
  }
  return least;
}

export function ahead(position: number, { words, scopes }: Extent, units: UnitsByScope): number {
  let most = position + words;
  for (let hop = 0; hop < scopes.length; hop++) {
    const from = most;
    for (const scope of scopes) most = Math.max(most, (units[scope] as Units).last(from) + words);
  }
  return most;
}
