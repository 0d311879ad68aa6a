import { sharedBytes, sharedInts } from '../../common/format/bytes.js';
import { fileOfTerm } from '../../common/format/index-files.js';
import { formTerm, keyBytes, listedTerm, ordinaryTerm } from '../../common/format/keys.js';
import { type Batch, toShared } from '../../common/jobs/batch.js';
import { type Layout, stopLemmaCount } from '../../common/manifest/manifest.js';
import { Analyser } from '../../common/text/analyser.js';

type Terms = Pick<
  Batch,
  'stopLemmas' | 'listedLemmas' | 'lemmas' | 'formStarts' | 'formTerms' | 'termStarts' | 'termKeys' | 'termFiles'
>;

/** Numbers a batch's terms in key order, and lists those of each form. Form 0 has none. */
export function numberTerms(
  forms: string[],
  lemmas: string[][],
  layout: Pick<Layout, 'settings' | 'flList' | 'analyser'>,
): Terms {
  const listed = new Map(layout.flList.map((lemma, flNumber) => [lemma, listedTerm(flNumber)]));
  // Without lemmas a word's form is its lemma, and needs no lists of its own.
  const keepForms = new Analyser(layout.analyser).hasLemmas;
  const keysOfForms = forms.map((form, i) => {
    if (i === 0) return [];
    const keys = lemmas[i].map((lemma) => listed.get(lemma) ?? ordinaryTerm(lemma));
    return keepForms ? [...keys, formTerm(form)] : keys;
  });
  const allKeys = keysOfForms.flat();
  const keys = [...new Set([...listed.values(), ...allKeys])].sort();
  const numbers = new Map(keys.map((key, term) => [key, term]));

  const termStarts = sharedInts(keys.length + 1);
  const termFiles = sharedBytes(keys.length);
  keys.forEach((key, term) => {
    termStarts[term + 1] = termStarts[term] + key.length;
    termFiles[term] = fileOfTerm(key);
  });
  const formStarts = sharedInts(forms.length + 1);
  const formTerms = sharedInts(allKeys.length);
  keysOfForms.forEach((own, form) => {
    let at = formStarts[form];
    for (const key of own.length > 1 ? own.sort() : own) formTerms[at++] = numbers.get(key) as number;
    formStarts[form + 1] = at;
  });
  return {
    stopLemmas: stopLemmaCount(layout),
    listedLemmas: listed.size,
    lemmas: keys.length - (keepForms ? forms.length - 1 : 0),
    formStarts,
    formTerms,
    termStarts,
    termKeys: toShared(keyBytes(keys.join(''))),
    termFiles,
  };
}
