/** A batch can have millions of terms, so nothing here keeps an object or a key for each. */

import type { FormCounts } from '../../common/analysis/gather.js';
import { ByteWriter, sharedBytes, sharedInts, toShared } from '../../common/format/bytes.js';
import { fileOfTerm } from '../../common/format/index-files.js';
import { formTerm, joinTerm, listedTerm, ordinaryTerm, utf8 } from '../../common/format/keys.js';
import { type Layout, stopLemmaCount } from '../../common/manifest/manifest.js';
import { Analyser } from '../../common/text/analyser.js';

/**
 * A term is a lemma, a word's own form or a join. Terms are numbered in key order: the FL-list first, so that a listed lemma's
 * number is its FL-number, then ordinary lemmas, then forms, then joins.
 */
export interface Terms {
  stopLemmas: number;
  listedLemmas: number;
  lemmas: number;
  /** The terms of form i, its lemmas first and ascending, are `formTerms[formStarts[i] .. formStarts[i + 1])`. */
  formStarts: Int32Array;
  formTerms: Int32Array;
  /** The key of term i is `termKeys[termStarts[i] .. termStarts[i + 1])`. */
  termStarts: Int32Array;
  termKeys: Uint8Array;
  /** By term: its index file. */
  termFiles: Uint8Array;
}

/** Gives terms their numbers, in the order of their keys. */
class TermKeys {
  count = 0;
  readonly keys = new ByteWriter();
  readonly starts: Int32Array;
  readonly files: Uint8Array;

  constructor(maxTerms: number) {
    this.starts = sharedInts(maxTerms + 1);
    this.files = sharedBytes(maxTerms);
  }

  add(key: string): void {
    this.keys.latin1(key);
    this.files[this.count] = fileOfTerm(key);
    this.starts[++this.count] = this.keys.length;
  }

  /** Adds the distinct texts, and returns the number that each got. */
  addAll(texts: string[], keyOf: (text: string) => string, bytes = texts.map(utf8)): Int32Array {
    const order = Int32Array.from(texts.keys()).sort((a, b) =>
      bytes[a] < bytes[b] ? -1 : bytes[a] === bytes[b] ? 0 : 1,
    );
    const numbers = new Int32Array(texts.length);
    order.forEach((text, i) => {
      if (i === 0 || bytes[text] !== bytes[order[i - 1]]) this.add(keyOf(texts[text]));
      numbers[text] = this.count - 1;
    });
    return numbers;
  }
}

/** Numbers a batch's terms in key order, and lists those of each form. Form 0 has none. */
export function numberTerms(
  { forms, lemmasOf, joinsOf }: FormCounts,
  layout: Pick<Layout, 'settings' | 'flList' | 'analyser'>,
): Terms {
  const listed = new Map(layout.flList.map((lemma, flNumber) => [lemma, flNumber]));
  // Without lemmas a word's form is its lemma, and needs no lists of its own.
  const exact = new Analyser(layout.analyser).hasLemmas ? forms.slice(1) : [];
  const ordinary: string[] = [];
  const joins: string[] = [];
  const lemmaTerm = (lemma: string): string =>
    listed.has(lemma) ? listedTerm(listed.get(lemma) as number) : ordinaryTerm(lemma);
  let count = exact.length;
  for (let form = 1; form < forms.length; form++) {
    const lemmas = lemmasOf(form);
    for (const lemma of lemmas) if (!listed.has(lemma)) ordinary.push(lemma);
    for (const join of joinsOf(form)) joins.push(joinTerm(lemmaTerm(join.slice(1)), Number(join[0])));
    count += lemmas.length;
  }

  const terms = new TermKeys(listed.size + ordinary.length + exact.length + joins.length);
  for (const flNumber of listed.values()) terms.add(listedTerm(flNumber));
  const ordinaryTerms = terms.addAll(ordinary, ordinaryTerm);
  const lemmaTerms = terms.count;
  const exactTerms = terms.addAll(exact, formTerm);
  const joinTerms = terms.addAll(joins, String, joins);

  const formStarts = sharedInts(forms.length + 1);
  const formTerms = sharedInts(count + joins.length);
  for (let form = 1, at = 0, nextOrdinary = 0, nextJoin = 0; form < forms.length; form++) {
    for (const lemma of lemmasOf(form)) formTerms[at++] = listed.get(lemma) ?? ordinaryTerms[nextOrdinary++];
    if (at - formStarts[form] > 1) formTerms.subarray(formStarts[form], at).sort();
    if (exact.length > 0) formTerms[at++] = exactTerms[form - 1];
    for (let left = joinsOf(form).length; left > 0; left--) formTerms[at++] = joinTerms[nextJoin++];
    formStarts[form + 1] = at;
  }
  return {
    stopLemmas: stopLemmaCount(layout),
    listedLemmas: listed.size,
    lemmas: lemmaTerms,
    formStarts,
    formTerms,
    termStarts: terms.starts.subarray(0, terms.count + 1),
    termKeys: toShared(terms.keys.written()),
    termFiles: terms.files.subarray(0, terms.count),
  };
}
