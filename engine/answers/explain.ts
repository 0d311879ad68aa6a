import type { Explanation } from '../../common/api/types.js';
import type { Call } from '../collect/call.js';
import { keysOf } from '../plan/access.js';
import { meaningOf } from '../plan/compile.js';
import { expand } from '../plan/expand.js';
import { UNLISTED } from '../plan/lexicon.js';
import { accessesOf, type MatchPlan, type Plan } from '../plan/plan.js';
import { matchedLeaves, planQuery, type ResolvedQuery } from '../plan/resolve.js';
import { withoutScopes } from '../plan/tree.js';

async function measure(plan: Plan, { snapshot, fetcher }: Call): Promise<Explanation['keys']> {
  const keys = accessesOf(plan).flatMap(keysOf);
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

async function countForms(wildcard: string, { snapshot, fetcher }: Call): Promise<number> {
  const all = new Set<string>();
  for (const segment of snapshot.segments) {
    const dictionary = await segment.readDictionary(fetcher);
    for (const form of (await expand(wildcard, dictionary, fetcher.budget)).forms) all.add(dictionary.form(form));
  }
  return all.size;
}

export async function explain(query: ResolvedQuery, plan: Plan, call: Call): Promise<Explanation> {
  const baseline = { postings: 0, bytes: 0 };
  for (const { postings, bytes } of await measure(await planQuery(query, call, true), call)) {
    baseline.postings += postings;
    baseline.bytes += bytes;
  }
  const words: Explanation['words'] = [];
  for (const leaf of matchedLeaves(query.root)) {
    if (leaf.kind === 'gap')
      for (let i = leaf.min === leaf.max ? leaf.min : 1; i > 0; i--)
        words.push({ word: '*', exact: false, lemmas: [] });
    if (leaf.kind !== 'word') continue;
    const { word, lemmas } = meaningOf(leaf, query.shape);
    words.push({
      word: leaf.form,
      exact: word.exact,
      ...(word.wildcard && { forms: await countForms(word.wildcard.form, call) }),
      lemmas: lemmas.map((term) => ({
        lemma: term.text,
        class: term.class,
        ...(term.flNumber !== UNLISTED && { flNumber: term.flNumber }),
      })),
    });
  }
  // A word by itself spans what its longest spelling does.
  const { plain, joined } = plan.matches as MatchPlan;
  const { extent } = (withoutScopes(plain.pattern.tree).kind === 'word' && joined) || plain;
  return { window: extent.scopes.length > 0 ? 0 : extent.words, words, keys: await measure(plan, call), baseline };
}
