import type { Explanation } from '../common/api/types.js';
import type { Snapshot } from '../common/read/snapshot.js';
import { baselineUnions } from './keys/choose.js';
import type { QueryKey } from './keys/unions.js';
import type { PreparedQuery } from './prepared-query.js';
import { GAP, UNLISTED } from './query/pattern.js';

async function measure(uses: QueryKey[], snapshot: Snapshot, signal?: AbortSignal): Promise<Explanation['keys']> {
  const keys = uses.map(({ kind, terms }) => ({ kind, lemmas: terms.map((term) => term.text), postings: 0, bytes: 0 }));
  for (const { parts } of snapshot.segments) {
    const requests = uses.map(({ file, key }) => ({ segment: parts, file, key }));
    (await snapshot.lists.read(requests, signal)).forEach((list, i) => {
      keys[i].postings += list?.count ?? 0;
      keys[i].bytes += list ? list.end - list.start : 0;
    });
  }
  return keys;
}

export async function explain(query: PreparedQuery, snapshot: Snapshot, signal?: AbortSignal): Promise<Explanation> {
  const { words, rows, window } = query.pattern;
  const ordinary = query.covered.flatMap(({ pattern }) => baselineUnions(pattern).flatMap(({ keys }) => keys));
  const baseline = { postings: 0, bytes: 0 };
  for (const { postings, bytes } of await measure(ordinary, snapshot, signal)) {
    baseline.postings += postings;
    baseline.bytes += bytes;
  }
  return {
    window,
    words: words.map(({ form, row }) => ({
      word: form,
      exact: row !== GAP && rows[row].exact,
      lemmas: (row === GAP ? [] : rows[row].lemmas).map((term) => ({
        lemma: term.text,
        class: term.class,
        ...(term.flNumber !== UNLISTED && { flNumber: term.flNumber }),
      })),
    })),
    keys: await measure(query.keys, snapshot, signal),
    baseline,
  };
}
