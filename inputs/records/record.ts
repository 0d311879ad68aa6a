import { checkDocument } from '../../common/api/document.js';
import { messageOf } from '../../common/api/errors.js';
import type { Draft } from '../model/contract.js';
import { flatten, isObject, type JsonObject } from '../model/values.js';

/** Where a record keeps its id, if the user has said, and its text: each a name or a dotted path. */
export interface RecordFields {
  id: string | undefined;
  texts: string[];
}

/** A field whose own name holds dots outranks the path that it spells. Case counts only to choose between two. */
function valueAt(value: unknown, path: string): unknown {
  if (!isObject(value)) return undefined;
  if (Object.hasOwn(value, path)) return value[path];
  const lowered = path.toLowerCase();
  const alike = Object.keys(value).find((name) => name.length === path.length && name.toLowerCase() === lowered);
  if (alike !== undefined) return value[alike];
  const dot = path.indexOf('.');
  return dot < 0 ? undefined : valueAt(valueAt(value, path.slice(0, dot)), path.slice(dot + 1));
}

export const hasText = (record: JsonObject, { texts }: RecordFields): boolean =>
  texts.some((path) => typeof valueAt(record, path) === 'string');

function describe(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'an array';
  return isObject(value) ? 'an object' : `a ${typeof value}`;
}

/** Replaces the tokens that match `pattern` outside strings. */
function replaceBare(json: string, pattern: RegExp, replace: (token: string) => string): string {
  if (!pattern.test(json)) return json;
  let inString = false;
  return json.replace(new RegExp(`\\\\.|"|(${pattern.source})`, 'g'), (token, bare?: string) => {
    if (token === '"') inString = !inString;
    return inString || bare === undefined ? token : replace(token);
  });
}

/** The object in a line or a record, or why there is none. */
export function parseObject(line: string, unit: 'line' | 'record' = 'line'): JsonObject | string {
  let value: unknown;
  try {
    value = JSON.parse(line);
  } catch (error) {
    // JSON forbids a raw control character, and the NaN that Python writes for a missing value. Neither is worth a record.
    const cleaned = replaceBare(line.replace(/[^ -\uffff]/g, ' '), /NaN/, () => 'null');
    if (cleaned !== line) return parseObject(cleaned, unit);
    const position = /position (\d+)/.exec(messageOf(error));
    const where = position ? ` at ${unit === 'line' ? 'column' : 'character'} ${Number(position[1]) + 1}` : '';
    return `not valid JSON${where}; each ${unit} must hold one whole object`;
  }
  return isObject(value) && !Array.isArray(value)
    ? value
    : `${describe(value)}, where each ${unit} must hold one object`;
}

/** Parses valid JSON again, when asked, with every number as the string of its digits. */
export function exactly(json: string): () => JsonObject {
  let parsed: JsonObject | undefined;
  return () => {
    parsed ??= parseObject(replaceBare(json, /-?\d[\d.eE+-]*/, (number) => `"${number}"`)) as JsonObject;
    return parsed;
  };
}

const isRounded = (value: unknown): boolean => Number.isInteger(value) && !Number.isSafeInteger(value);

function fieldFault(record: JsonObject, field: string, option: string, wanted: string): string {
  const value = valueAt(record, field);
  if (value !== undefined) return `the field "${field}" is ${describe(value)}, not ${wanted}`;
  const names = Object.keys(record).map((name) => JSON.stringify(name.slice(0, 40)));
  const present = names.length > 0 ? `, only ${names.slice(0, 8).join(', ')}${names.length > 8 ? ', …' : ''}` : '';
  return `no field "${field}"${present}; name another with \`${option}\``;
}

/** The document that an object is, or why it is none. `exact` gives the object as `exactly` does. */
export function recordOf(
  record: JsonObject,
  exact: () => unknown,
  fields: RecordFields,
  mayLackId = false,
): Draft | string {
  const { id: idField = 'id', texts } = fields;
  const parts = texts.map((path) => valueAt(record, path)).filter((part) => typeof part === 'string');
  if (parts.length === 0) return fieldFault(record, texts[0], 'textField', 'a string');
  let id: unknown = valueAt(record, idField) ?? undefined;
  if (typeof id === 'number') id = Number.isSafeInteger(id) ? String(id) : valueAt(exact(), idField);
  if (typeof id !== 'string' && !(id === undefined && mayLackId && fields.id === undefined)) {
    return fieldFault(record, idField, 'idField', 'a string or a number');
  }

  const draft: Draft = { id: id as string | undefined, text: parts.length === 1 ? parts[0] : parts.join('\n\n') };
  // A `title` or `rank` that serves as the whole text or as the id has no other meaning.
  const [title, rank] = ['title', 'rank'].map((name) =>
    (texts.length === 1 && name === texts[0]) || (name === 'rank' && name === idField)
      ? undefined
      : (record[name] ?? undefined),
  );
  if (typeof title === 'string' || typeof title === 'number') draft.title = String(title);
  else if (title !== undefined) return `the field "title" is ${describe(title)}, not a string`;
  if (typeof rank === 'number' || (typeof rank === 'string' && /^\d*\.?\d+$/.test(rank))) draft.rank = Number(rank);
  else if (rank !== undefined) return `the field "rank" is ${describe(rank)}, not a number from 0 to 1`;
  try {
    checkDocument({ id: draft.id ?? '#', text: draft.text, title: draft.title, rank: draft.rank });
  } catch (error) {
    return messageOf(error);
  }
  // Most records have nothing more.
  if (Object.keys(record).every((name) => name === idField || name === texts[0])) return draft;
  const used = [idField, ...texts].map((path) => path.toLowerCase());
  draft.fields = flatten(record, (path) => path === 'title' || path === 'rank' || used.includes(path.toLowerCase()));
  for (const field of draft.fields) if (isRounded(field[1])) field[1] = valueAt(exact(), field[0]);
  return draft;
}

/** The same for a line of JSON Lines. */
export function parseRecord(line: string, fields: RecordFields): Draft | string {
  const record = parseObject(line);
  return typeof record === 'string' ? record : recordOf(record, exactly(line), fields);
}
