/**
 * The sections `field-names` and `field-values`, which say who has a field or a value. Each list is as in `frequencies.ts`.
 *
 *     field-names:  name                  → documents      the name is in lower case
 *     field-values: name 0 ('n' | 's') utf8 → documents    a number as JavaScript writes it; a string, or a list's item
 *
 * The column `fields` has each document's own, as JSON.
 */
import type { Fields } from '../api/types.js';
import { textOf, utf8 } from './keys.js';

export type Item = string | number;

export function encodeFields(fields: Fields | undefined): string {
  const json = fields ? JSON.stringify(fields) : '';
  return json === '{}' ? '' : json;
}

/** To be spread into a result, which has no `fields` where the document has none. */
export function decodeFields(json: string): { fields?: Fields } {
  return json === '' ? {} : { fields: JSON.parse(json) };
}

export function nameKey(name: string): string {
  return utf8(name.toLowerCase());
}

export function valuePrefix(name: string): string {
  return `${nameKey(name)}\0`;
}

export function itemKey(item: Item): string {
  return typeof item === 'number' ? `n${item}` : `s${utf8(item)}`;
}

export function itemOf(key: string): Item {
  return key[0] === 'n' ? Number(key.slice(1)) : textOf(key.slice(1));
}
