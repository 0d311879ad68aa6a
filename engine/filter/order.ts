/** What groups and lines are ordered by. */
export type Key = string | number | null;

/** By code points, as a dictionary's forms are. */
export function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** Numbers, then strings, then nothing. */
export function compareKeys(a: Key, b: Key): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const rank = (key: Key): number => (key === null ? 2 : Number(typeof key === 'string'));
  return rank(a) - rank(b);
}
