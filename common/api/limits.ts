import { TrikeyError } from './errors.js';

export const LIMITS = {
  /** A document's text as UTF-8, after decompression. */
  documentBytes: 256 * 2 ** 20,
  /** Characters in a document's id, title or source. */
  labelLength: 4096,
  /** A document's fields: how many, the characters of a name, of a string or a list's item, and of all together. */
  fields: 256,
  fieldName: 128,
  fieldValue: 1024,
  fieldsLength: 32_768,
  conditions: 32,
  /** Characters in a searchable word. */
  wordLength: 255,
  queryWords: 64,
  /** Words in a query, with all its alternatives. */
  alternatives: 256,
  nesting: 16,
  gapWords: 100,
  queryLength: 4096,
  window: 1000,
  pageHits: 1000,
  /** Words shown on each side of a concordance line. */
  contextWords: 100,
  /** Groups or collocates in a result. */
  rows: 1_000_000,
  groupKeys: 8,
  documentGroups: 4_000_000,
  sample: 100_000,
  maxDistance: 15,
  stopCount: 4096,
  frequentCount: 32_768,
  batchWords: 64_000_000,
  threads: 256,
} as const;

/** Returns `value` if it is a whole number in [min, max]. `name` is how the error refers to it. */
export function checkInteger(name: string, value: number, min: number, max: number): number {
  if (!Number.isInteger(value) || value < min) {
    throw new TrikeyError(
      'invalid',
      `${name} must be a whole number of at least ${min}, not ${typeof value === 'string' ? JSON.stringify(value) : value}`,
    );
  }
  if (value > max) {
    throw new TrikeyError('limit', `${name} is ${value}, over the limit of ${max.toLocaleString('en-US')}`);
  }
  return value;
}

/** An upload within both of these may share a commit, and a router passes it on whole. */
export const SMALL_UPLOAD = { documents: 256, characters: 100_000 };

export const checkBatchWords = (value: number): number => checkInteger('`batchWords`', value, 1, LIMITS.batchWords);
