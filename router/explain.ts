import type { Explanation } from '../common/api/types.js';
import type { Call } from './call.js';
import type { Plan } from './plan/plan.js';
import { planQuery } from './plan/planner.js';
import { UNLISTED } from './query/lexicon.js';
import { GAP } from './query/pattern.js';
import type { ResolvedQuery } from './query/resolve.js';
import type { Query } from './query/tree.js';
import { expand } from './wildcards/expand.js';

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

async function countForms(wildcard: string, { snapshot, fetcher }: Call): Promise<number> {
  const all = new Set<string>();
  for (const segment of snapshot.segments) {
    const dictionary = await segment.readDictionary(fetcher);
    for (const form of (await expand(wildcard, dictionary, fetcher.budget)).forms) all.add(dictionary.form(form));
  }
  return all.size;
}

/** The largest span of a match in its plain spelling. NaN where a scope bounds it. */
function widestOf(query: Query): number {
  if (query.kind === 'pattern') return query.pattern.window;
  if (query.kind === 'gap') return query.max - 1;
  if (query.kind === 'window') return Number(query.reach);
  const widths = query.operands.filter((operand) => operand.kind !== 'around' || operand.findsAll).map(widestOf);
  if (query.kind === 'either') return Math.max(...widths);
  const between = query.kind === 'near' ? Number(query.reach) : 1;
  return query.kind === 'near' || query.kind === 'sequence' ? widths.reduce((a, b) => a + between + b) : widths[0];
}

export async function explain(query: ResolvedQuery, plan: Plan, call: Call): Promise<Explanation> {
  const { words, rows } = query.pattern;
  const forms: (number | undefined)[] = [];
  for (const { wildcard } of rows) forms.push(wildcard && (await countForms(wildcard.form, call)));
  const baseline = { postings: 0, bytes: 0 };
  for (const { postings, bytes } of await measure(await planQuery(query.tree, call, true), call)) {
    baseline.postings += postings;
    baseline.bytes += bytes;
  }
  return {
    window: widestOf(query.tree) || 0,
    words: words.map(({ form, row }) => ({
      word: form,
      exact: row !== GAP && rows[row].exact,
      ...(forms[row] !== undefined && { forms: forms[row] }),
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
