import { flagOf, type ReadCall, rowsOf } from '../../../common/api/options.js';
import type { Parameters } from '../state/address.js';

export const whole = (value: number): string => value.toLocaleString('en-US');

export const decimal = (value: number): string =>
  value.toLocaleString('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 2 });

export const counted = (value: number, one: string, many = `${one}s`): string =>
  `${whole(value)} ${value === 1 ? one : many}`;

/** A file is known by its name. */
export const nameOf = (id: string): string => (/^(\/|[A-Z]:\\)/.test(id) ? id.replace(/^.*[/\\]/s, '') : id);

/** The condition that a field has exactly this value. */
export function conditionOf(name: string, value: string | number, sign = '='): string {
  const text = String(value).replaceAll('|', '\\|');
  return name + sign + (/^$|^[\s"'=<>]|[\s"']$/.test(text) ? `"${text}"` : text);
}

function quoted(word: string): string {
  return /^[\w./:=,@%+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The command that gives what a call of the API does. */
export function commandOf(route: ReadCall, { query, id, ...options }: Parameters, target: string[]): string {
  const flags = Object.entries({ ...(id !== undefined && { query }), ...options }).flatMap(([name, value]) => {
    const row = rowsOf(route).get(name);
    return [value ?? []].flat().flatMap((each) => {
      if (row?.type !== 'flag') return [flagOf(name), String(each)];
      const isOn = !/^(false|0)$/.test(String(each));
      return isOn === (row.default ?? false) ? [] : [flagOf(isOn ? name : `no-${name}`)];
    });
  });
  return ['trikey', route, String(id ?? query), ...flags, ...target].map(quoted).join(' ');
}
