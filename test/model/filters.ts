/** `where`, for conditions without spaces, quotes or escapes. */
import type { Document } from '../../common/api/types.js';
import { foldWord } from './words.js';

const isNumber = (value) => typeof value === 'number' || /^-?\d+(\.\d+)?$/.test(value);

function compare(item, value: string): number {
  const [a, b] =
    isNumber(item) && isNumber(value) ? [Number(item), Number(value)] : [foldWord(`${item}`), foldWord(value)];
  return a < b ? -1 : Number(a > b);
}

export function valuesOf({ id, title, fields = {} }: Document, name: string) {
  const own = [...Object.entries(fields), ['id', id], ['title', title || undefined]];
  return own
    .filter(([key, value]) => key.toLowerCase() === name.toLowerCase() && value !== undefined)
    .map(([, value]) => value);
}

export function meets(document: Document, condition: string): boolean {
  const [, name, sign, values] = /^(.+?)(!=|<=|>=|[=<>~])(.*)$/.exec(condition);
  const holds = (item, value: string) =>
    sign === '~'
      ? foldWord(`${item}`).includes(foldWord(value))
      : sign.replace('!', '').includes('<=>'[compare(item, value) + 1]);
  const isNamed = valuesOf(document, name)
    .flat()
    .some((item) => values.split('|').some((value) => holds(item, value)));
  return isNamed !== (sign === '!=');
}
