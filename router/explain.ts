import type { Explanation } from '../common/api/types.js';
import type { Call } from './call.js';
import type { Plan } from './plan/plan.js';
import { planQuery } from './plan/planner.js';
import { UNLISTED } from './query/lexicon.js';
import { GAP } from './query/pattern.js';
import type { ResolvedQuery } from './query/resolve.js';

async function measure(plan: Plan, { snapshot, fetcher }: Call): Promise<Explanation['keys']> {
  const keys = [...plan.keys, ...plan.sideKeys];
  const sizes = keys.map(({ kind, terms }) => ({
    kind,
    lemmas: terms.map((term) => term.text),
    postings: 0,
    bytes: 0,
  }));
  for (const { parts } of snapshot.segments) {
    const lookups = keys.map(({ file, key, terms }) => fetcher.wantByRange(parts[file], key, terms));
    await fetcher.fetch();
    lookups.forEach(({ list }, i) => {
      sizes[i].postings += list?.count ?? 0;
      sizes[i].bytes += list ? list.end - list.start : 0;
    });
  }
  return sizes;
}

export async function explain(query: ResolvedQuery, plan: Plan, call: Call): Promise<Explanation> {
  const { words, rows, window } = query.pattern;
  const baseline = { postings: 0, bytes: 0 };
  for (const { postings, bytes } of await measure(await planQuery(query.tree, call, true), call)) {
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
    keys: await measure(plan, call),
    baseline,
  };
}
