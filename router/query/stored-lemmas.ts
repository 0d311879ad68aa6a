/**
 * Loading a dictionary takes longer than the rest of a one-off search, so a process's first queries look their words
 * up in the index, which keeps the lemmas of every form it has seen.
 */
import type { Language } from '../../common/api/types.js';
import { fileOfTerm } from '../../common/format/index-files.js';
import { DOCUMENT_LEVEL, formTerm, LEMMAS_OF_FORM, readTerms } from '../../common/format/keys.js';
import type { Layout } from '../../common/manifest/manifest.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import { lemmatise, needsDictionary } from '../../common/text/lemmas.js';

/** A process that asks more than this is here to stay, and a loaded dictionary is faster. */
let lookupsLeft = 2;

export async function storedLemmas(forms: string[], snapshot: Snapshot): Promise<(string[] | undefined)[]> {
  const { segments, manifest } = snapshot;
  const requests = forms.map(formTerm).flatMap((term) =>
    segments.map(({ parts }) => ({
      segment: parts,
      file: fileOfTerm(term),
      key: DOCUMENT_LEVEL + term + LEMMAS_OF_FORM,
    })),
  );
  const lists = await snapshot.lists.read(requests);
  return forms.map((_, i) => {
    const list = lists.slice(i * segments.length, (i + 1) * segments.length).find(Boolean);
    return list && readTerms(list.bytes.subarray(list.start, list.end), (manifest.layout as Layout).flList).sort();
  });
}

export async function lemmasOfForms(forms: string[], language: Language, snapshot: Snapshot): Promise<string[][]> {
  if (lookupsLeft > 0 && needsDictionary(forms, language)) {
    lookupsLeft--;
    // A file that cannot be read matters only if the query itself needs it.
    const stored = await storedLemmas(forms, snapshot).catch(() => undefined);
    if (stored?.every((lemmas) => lemmas !== undefined)) return stored;
  }
  return lemmatise(forms, language);
}
