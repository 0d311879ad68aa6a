/** What `by` means. */

import { TrikeyError } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import { hasField } from '../../common/read/fields.js';
import type { Call } from '../collect/call.js';
import { type Grouping, WORD_KEYS, type WordKey } from '../collect/groups.js';
import type { DocumentKey } from '../filter/classes.js';
import { checkField } from '../filter/conditions.js';
import { checkHasSections } from '../plan/context.js';

export interface Keys extends Grouping {
  /** For each key as it was given, whether it is of words. */
  isOfWords: boolean[];
}

const isWordKey = (key: string): key is WordKey => WORD_KEYS.some((each) => each === key);

/** `others` are the names that are no fields, for the error. */
export async function fieldOf(key: string, others: readonly string[], { snapshot, fetcher }: Call): Promise<string> {
  const name = key === 'document' ? 'id' : key.trim().toLowerCase();
  await checkField(name, snapshot.segments, fetcher, `; there are also ${others.join(', ')} and document`);
  return name;
}

async function documentKeyOf(key: string, call: Call): Promise<DocumentKey> {
  const [, name, step] = /^(.+)\/\s*([-\d.]*)\s*$/s.exec(key) ?? [];
  if (name === undefined || (await hasField(call.snapshot.segments, key.trim().toLowerCase(), call.fetcher)))
    return { name: await fieldOf(key, WORD_KEYS, call) };
  if (!(Number(step) > 0 && Number.isFinite(Number(step))))
    throw new TrikeyError('invalid', `the key ${JSON.stringify(key)} needs a step above 0, as in year/10`);
  return { name: await fieldOf(name, WORD_KEYS, call), step: Number(step) };
}

export async function resolveKeys(by: string[], call: Call): Promise<Keys> {
  if (by.length > LIMITS.groupKeys) throw new TrikeyError('limit', `\`by\` has ${by.length} keys, over the limit of 8`);
  const keys: Keys = { ofWords: by.filter(isWordKey), ofDocuments: [], isOfWords: by.map(isWordKey) };
  for (const key of by) if (!isWordKey(key)) keys.ofDocuments.push(await documentKeyOf(key, call));
  if (keys.ofWords.length > 0) checkHasSections(call, 'counting by words');
  return keys;
}
