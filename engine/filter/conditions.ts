/**
 * What `where` means.
 *
 *     condition = name ("=" | "!=" | "~") value ("|" value)* | name ("<" | "<=" | ">" | ">=") value
 */

import { TrikeyError } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import type { Item } from '../../common/format/fields.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { hasField, listFields } from '../../common/read/fields.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { fold } from '../../common/text/words.js';

/** These columns serve as fields too. */
export const LABELS = ['id', 'title'] as const;
const NAMES_IN_ERROR = 40;

type Comparison = '=' | '!=' | '~' | '<' | '<=' | '>' | '>=';

export interface Condition {
  /** In lower case. */
  name: string;
  comparison: Comparison;
  values: string[];
}

const HOLDS: Record<Exclude<Comparison, '~'>, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '!=': (order) => order === 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** A longer number, such as many an id, would be rounded. */
export function numberIn(item: Item): number | undefined {
  if (typeof item === 'number') return item;
  const isNumber = /^\s*[+-]?(\d+\.?\d*|\.\d+)\s*$/.test(item);
  return isNumber && (item.replace(/\D/g, '').length <= 15 || `${Number(item)}` === item) ? Number(item) : undefined;
}

const folded = (item: Item): string => fold(String(item)).trim();

/** Whether an item is one that the condition names. With `!=`, the documents that have such an item are dropped. */
export function testOf({ comparison, values }: Condition): (item: Item) => boolean {
  const wanted = values.map((value) => ({ number: numberIn(value), text: folded(value) }));
  return (item) => {
    const [number, text] = [numberIn(item), folded(item)];
    if (comparison === '~') return wanted.some((value) => text.includes(value.text));
    return wanted.some((value) => {
      const textOrder = text === value.text ? 0 : text < value.text ? -1 : 1;
      return HOLDS[comparison](number === undefined || value.number === undefined ? textOrder : number - value.number);
    });
  };
}

function parseCondition(text: string): Condition {
  const fail = (mend: string): never => {
    throw new TrikeyError('invalid', `the condition ${JSON.stringify(text.slice(0, 200))} ${mend}`);
  };
  if (text.length > 4 * LIMITS.queryLength)
    throw new TrikeyError('limit', 'a condition is over the limit of 16,384 characters');
  const { 0: sign, index } =
    /[!<>=]=|<>|=[<>]|[=<>~]/.exec(text) ?? fail('compares nothing; write it as year>=1900, party=Whig or title~sea');
  if (/^(<>|=[<>])$/.test(sign)) fail(`has no such comparison as ${sign}; use one of = != ~ < <= > >=`);
  const name = text.slice(0, index).trim().toLowerCase();
  if (name === '') fail('names no field');
  if (name.endsWith('!')) fail('has no such comparison as !~; use one of = != ~ < <= > >=');
  const comparison = (sign === '==' ? '=' : sign) as Comparison;
  const values = text
    .slice(index + sign.length)
    .split(/(?<!\\)\|/)
    .map((value) => value.trim());
  if (values.includes('')) fail('lacks a value; an empty one is written ""');
  if (values.length > 1 && /[<>]/.test(comparison)) fail(`can have only one value after ${comparison}`);
  return {
    name,
    comparison,
    values: values.map((value) => value.replace(/^(["'])(.*)\1$/s, '$2').replaceAll('\\|', '|')),
  };
}

/** Fails unless some live document has the field. */
export async function checkField(name: string, segments: SegmentReader[], fetcher: Fetcher, hint = ''): Promise<void> {
  if (LABELS.some((label) => label === name) || (await hasField(segments, name, fetcher))) return;
  const names = [...new Set([...LABELS, ...(await listFields(segments, fetcher)).keys()])];
  const listed = names.slice(0, NAMES_IN_ERROR).map((each) => JSON.stringify(each));
  throw new TrikeyError(
    'invalid',
    `no document has the field ${JSON.stringify(name)}; the fields are ${listed.join(', ')}` +
      (names.length > listed.length ? ', …' : '') +
      hint,
  );
}

export async function resolveConditions(
  where: string[],
  segments: SegmentReader[],
  fetcher: Fetcher,
): Promise<Condition[]> {
  const conditions = where.map((text) => parseCondition(text.toWellFormed()));
  for (const { name } of conditions) await checkField(name, segments, fetcher);
  return conditions;
}
