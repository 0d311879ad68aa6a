/** A batch can have millions of terms, so nothing here keeps an object or a key for each. */

import { ByteRanges } from '../../common/analysis/byte-ranges.js';
import { BEFORE_JOIN, endOfPart, startOfReading } from '../../common/analysis/chunk.js';
import { type Forms, flNumbersOf } from '../../common/analysis/gather.js';
import { ByteWriter, sharedBytes, sharedInts, toShared } from '../../common/format/bytes.js';
import { endOfForm } from '../../common/format/dictionary.js';
import { FIRST_LEMMA_FILE, fileOfSpeltTerm, fileOfTerm } from '../../common/format/index-files.js';
import {
  FORM_TERM,
  joinTerm,
  keyString,
  listedTerm,
  ORDINARY_TERM,
  ordinaryTermOfBytes,
  utf8,
} from '../../common/format/keys.js';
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
  /** By form: a bit for each lemma file that has one of its terms. */
  formFiles: Int32Array;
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

  /** Adds an ordinary lemma or a form, and returns its number. */
  addSpelt(kind: string, bytes: Uint8Array, from: number, to: number): number {
    const { keys } = this;
    keys.latin1(kind);
    keys.append(bytes, from, to);
    keys.byte(0);
    this.files[this.count] = fileOfSpeltTerm(keys.bytes, this.starts[this.count], keys.length);
    this.starts[++this.count] = keys.length;
    return this.count - 1;
  }
}

/** The terms of each form's joins, one after another, and how many forms [0, i] have. */
function readJoins({ entries, entryStarts }: Forms, flList: string[]): { keys: string[]; ends: Int32Array } {
  const listed = new Map(flList.map((lemma, flNumber) => [utf8(lemma), listedTerm(flNumber)]));
  const keys: string[] = [];
  const ends = new Int32Array(entryStarts.length - 1);
  for (let form = 1; form < ends.length; form++) {
    const end = entryStarts[form + 1];
    const start = endOfPart(entries, startOfReading(entries, endOfPart(entries, entryStarts[form], end), end), end);
    for (const join of start < end ? keyString(entries, start + 1, end).split(BEFORE_JOIN) : []) {
      keys.push(joinTerm(listed.get(join.slice(1)) ?? ordinaryTermOfBytes(join.slice(1)), Number(join[0])));
    }
    ends[form] = keys.length;
  }
  return { keys, ends };
}

/** Numbers a batch's terms in key order, and lists those of each form. Form 0 has none. */
export function numberTerms(forms: Forms, layout: Pick<Layout, 'settings' | 'flList' | 'analyser'>): Terms {
  const { entries, entryStarts, distinctLemmas, lemmaStarts, formLemmas } = forms;
  const { flList } = layout;
  const count = entryStarts.length - 1;
  // Without lemmas a word's form is its lemma, and needs no lists of its own.
  const { hasLemmas } = new Analyser(layout.analyser);
  const spelt = new ByteRanges();
  for (let form = 1; form < count && hasLemmas; form++)
    spelt.add(entryStarts[form], endOfForm(entries, entryStarts[form], entryStarts[form + 1]));
  const exact = spelt.rank(entries);
  const joins = readJoins(forms, flList);

  const terms = new TermKeys(flList.length + distinctLemmas.starts.length + exact.starts.length + joins.keys.length);
  for (const flNumber of flList.keys()) terms.add(listedTerm(flNumber));
  const lemmaTerms = flNumbersOf(forms, flList).map((flNumber, lemma) =>
    flNumber >= 0
      ? flNumber
      : terms.addSpelt(ORDINARY_TERM, entries, distinctLemmas.starts[lemma], distinctLemmas.ends[lemma]),
  );
  const lemmas = terms.count;
  for (let i = 0; i < exact.starts.length; i++) terms.addSpelt(FORM_TERM, entries, exact.starts[i], exact.ends[i]);
  const joinTerms = new Map([...new Set(joins.keys)].sort().map((key, i) => [key, terms.count + i]));
  for (const key of joinTerms.keys()) terms.add(key);

  const formStarts = sharedInts(count + 1);
  const formTerms = sharedInts(formLemmas.length + spelt.count + joins.keys.length);
  const formFiles = sharedInts(count);
  for (let form = 1, at = 0; form < count; form++) {
    for (let i = lemmaStarts[form]; i < lemmaStarts[form + 1]; i++) {
      let place = at++;
      for (; place > formStarts[form] && formTerms[place - 1] > lemmaTerms[formLemmas[i]]; place--)
        formTerms[place] = formTerms[place - 1];
      formTerms[place] = lemmaTerms[formLemmas[i]];
    }
    if (hasLemmas) formTerms[at++] = lemmas + exact.ranks[form - 1];
    for (let i = joins.ends[form - 1]; i < joins.ends[form]; i++)
      formTerms[at++] = joinTerms.get(joins.keys[i]) as number;
    for (let i = formStarts[form]; i < at; i++) formFiles[form] |= 1 << (terms.files[formTerms[i]] - FIRST_LEMMA_FILE);
    formStarts[form + 1] = at;
  }
  return {
    stopLemmas: stopLemmaCount(layout),
    listedLemmas: flList.length,
    lemmas,
    formStarts,
    formTerms,
    termStarts: terms.starts.subarray(0, terms.count + 1),
    termKeys: toShared(terms.keys.written()),
    termFiles: terms.files.subarray(0, terms.count),
    formFiles,
  };
}
