import { checkDocument } from '../../common/api/document.js';
import { messageOf } from '../../common/api/errors.js';
import type { Document } from '../../common/api/types.js';

/** Where a record keeps its id and its text: each a field name or a dotted path. */
export interface Fields {
  id: string;
  text: string;
}

type JsonObject = Record<string, unknown>;

const isObject = (value: unknown): value is JsonObject => typeof value === 'object' && value !== null;

/** A field whose own name holds dots outranks the path that it spells. */
function valueAt(value: unknown, path: string): unknown {
  if (!isObject(value)) return undefined;
  if (Object.hasOwn(value, path)) return value[path];
  const dot = path.indexOf('.');
  return dot < 0 ? undefined : valueAt(valueAt(value, path.slice(0, dot)), path.slice(dot + 1));
}

export const hasText = (record: JsonObject, fields: Fields): boolean =>
  typeof valueAt(record, fields.text) === 'string';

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

/** The object on a line, or why there is none. */
export function parseObject(line: string): JsonObject | string {
  let value: unknown;
  try {
    value = JSON.parse(line);
  } catch (error) {
    // JSON forbids a raw control character, and the NaN that Python writes for a missing value. Neither is worth a record.
    const cleaned = replaceBare(line.replace(/[^ -\uffff]/g, ' '), /NaN/, () => 'null');
    if (cleaned !== line) return parseObject(cleaned);
    const position = /position (\d+)/.exec(messageOf(error));
    const where = position ? ` at column ${Number(position[1]) + 1}` : '';
    return `not valid JSON${where}; each line must hold one whole object`;
  }
  return isObject(value) && !Array.isArray(value) ? value : `${describe(value)}, where each line must hold one object`;
}

/** Puts every number of valid JSON in quotes, so that parsing keeps its digits. */
function quoteNumbers(json: string): string {
  return replaceBare(json, /-?\d[\d.eE+-]*/, (number) => `"${number}"`);
}

function fieldFault(record: JsonObject, field: string, flag: string, wanted: string): string {
  const value = valueAt(record, field);
  if (value !== undefined) return `the field "${field}" is ${describe(value)}, not ${wanted}`;
  const names = Object.keys(record).map((name) => JSON.stringify(name.slice(0, 40)));
  const present = names.length > 0 ? `, only ${names.slice(0, 8).join(', ')}${names.length > 8 ? ', …' : ''}` : '';
  return `no field "${field}"${present}; name another with ${flag}`;
}

/** The document on a line of JSON Lines, or why there is none. */
export function parseRecord(line: string, fields: Fields, source: string | undefined): Document | string {
  const record = parseObject(line);
  if (typeof record === 'string') return record;
  const text = valueAt(record, fields.text);
  if (typeof text !== 'string') return fieldFault(record, fields.text, '--text-field', 'a string');
  let id = valueAt(record, fields.id);
  if (typeof id === 'number') {
    id = Number.isSafeInteger(id) ? String(id) : valueAt(parseObject(quoteNumbers(line)), fields.id);
  }
  if (typeof id !== 'string') return fieldFault(record, fields.id, '--id-field', 'a string or a number');

  const document: Document = { id, text };
  // A `title` or `rank` that serves as the text or the id has no other meaning.
  const [title, rank] = ['title', 'rank'].map((name) =>
    name === fields.text || (name === 'rank' && name === fields.id) ? undefined : (record[name] ?? undefined),
  );
  if (typeof title === 'string' || typeof title === 'number') document.title = String(title);
  else if (title !== undefined) return `the field "title" is ${describe(title)}, not a string`;
  if (typeof rank === 'number' || (typeof rank === 'string' && /^\d*\.?\d+$/.test(rank))) document.rank = Number(rank);
  else if (rank !== undefined) return `the field "rank" is ${describe(rank)}, not a number from 0 to 1`;
  if (source !== undefined) document.source = source;
  try {
    checkDocument(document);
  } catch (error) {
    return messageOf(error);
  }
  return document;
}
