/** The distinct words that a thread has met lately. Most words of a chunk were in those before, and are not worked out again. */

import { encodeReading, formIn, spellingIn, spellingKey } from '../format/dictionary.js';
import { hashOfId } from '../format/ids.js';
import { actionOf, writingOf } from '../format/pieces.js';
import { Analyser } from '../text/analyser.js';
import { type Join, mayStartJoin } from '../text/joins.js';
import { isAbbreviation, ruleOfGap, startsInLowerCase } from '../text/sentences.js';
import { spellingOf, withoutCase } from '../text/words.js';
import { BEFORE_JOIN, BEFORE_READING, BETWEEN_ENTRIES, FIRST_BOUNDARY, FORMS_PER_HASH } from './chunk.js';
import { type Rules, Splitter } from './splitter.js';
import { ABBREVIATION, ACTION_SHIFT, ENTRY_SHIFT, LOWER_CASE, MAY_JOIN } from './traits.js';

/** A vocabulary that has grown past either is not used for another chunk. */
const MOST_KEPT = { entries: 500_000, bytes: 96 * 2 ** 20 };
const MOST_CONTEXTS = 200_000;
const LONGEST_CONTEXT = 64;
const ENTRIES_AT_ONCE = 20_000;

let kept: Vocabulary | undefined;

export class Vocabulary implements Rules {
  readonly analyser: Analyser;
  readonly splitter: Splitter;
  /** By entry: its key, its joins, and all of it as a chunk's dictionary has it, once that is known. */
  private readonly keys: string[] = [];
  private readonly joins = new Map<number, Join[]>();
  private readonly texts: string[] = [];
  /** By entry: its hash if that is one of the sample, and otherwise -1. */
  private readonly hashes: number[] = [];
  /** Entries by their key, or by their word's entry and its joins; and those with joins by the text around the word. */
  private readonly numbers = new Map<string, number>();
  private readonly contexts = new Map<string, number>();
  /** By spelling without case: its encoded reading. */
  private readonly readings = new Map<string, string>();

  private constructor(analyser: string) {
    this.analyser = new Analyser(analyser);
    this.splitter = new Splitter(this);
  }

  /** Nothing else uses it until it is given to `keep`. */
  static take(analyser: string): Vocabulary {
    const own = kept?.analyser.name === analyser ? kept : new Vocabulary(analyser);
    kept = undefined;
    return own;
  }

  keep(): void {
    if (this.keys.length < MOST_KEPT.entries && this.splitter.memory.length < MOST_KEPT.bytes) kept = this;
  }

  classOf(codePoint: number): number {
    return this.analyser.alphabet.classOf(codePoint);
  }

  traitsOfWord(word: string): number {
    const form = this.analyser.formOf(word);
    const key = form === word ? word : form ? spellingKey(form, spellingOf(word)) : '';
    return (
      ((this.numbers.get(key) ?? this.add(key, key, key)) << ENTRY_SHIFT) |
      (isAbbreviation(word) ? ABBREVIATION : 0) |
      (startsInLowerCase(word) ? LOWER_CASE : 0) |
      writingOf(word, spellingIn(key))
    );
  }

  traitsOfSeparator(separator: string): number {
    const { boundary, unlessAfterAbbreviation, unlessBeforeLowerCase } = ruleOfGap(separator);
    return (
      (actionOf(separator) << ACTION_SHIFT) |
      (this.analyser.hasSpellings && mayStartJoin(`${separator}a`, 0) ? MAY_JOIN : 0) |
      (unlessAfterAbbreviation ? ABBREVIATION : 0) |
      (unlessBeforeLowerCase ? LOWER_CASE : 0) |
      (FIRST_BOUNDARY + boundary)
    );
  }

  withJoins(entry: number, text: string, start: number, end: number): number {
    const { contexts } = this;
    if (this.keys[entry] === '') return entry;
    if (text.length > LONGEST_CONTEXT || start > 0)
      return this.entryWith(entry, this.analyser.joinsAt(text, start, end));
    let found = contexts.get(text);
    if (found === undefined) {
      found = this.entryWith(entry, this.analyser.joinsAt(text, start, end));
      if (contexts.size === MOST_CONTEXTS) contexts.clear();
      contexts.set(text, found);
    }
    return found;
  }

  formHashes(entries: Int32Array): number[] {
    const hashes: number[] = [];
    for (const entry of entries) if (this.hashes[entry] >= 0) hashes.push(this.hashes[entry]);
    return hashes;
  }

  /** A chunk's dictionary. */
  async dictionary(entries: Int32Array): Promise<Buffer> {
    const { texts, keys, analyser } = this;
    while (analyser.hasLemmas && texts.length < keys.length) await this.readMore();
    const all = analyser.hasLemmas ? texts : keys;
    const runs: string[] = [];
    for (let from = 0; from < entries.length; from += ENTRIES_AT_ONCE) {
      const run: string[] = [];
      for (const entry of entries.subarray(from, from + ENTRIES_AT_ONCE)) run.push(all[entry]);
      runs.push(run.join(BETWEEN_ENTRIES));
    }
    return Buffer.from(runs.join(BETWEEN_ENTRIES));
  }

  private add(name: string, key: string, hashed: string): number {
    this.numbers.set(name, this.keys.length);
    const hash = Math.imul(hashOfId(hashed), 0x9e3779b1) >>> 0;
    this.hashes.push(hash < 2 ** 32 / FORMS_PER_HASH ? hash : -1);
    return this.keys.push(key) - 1;
  }

  private entryWith(entry: number, joins: Join[]): number {
    if (joins.length === 0) return entry;
    const name = `${entry}${BEFORE_JOIN}${joins.map(({ kind, length, spelling, last }) => `${kind}${length}${spelling} ${last}`)}`;
    let found = this.numbers.get(name);
    if (found === undefined) {
      found = this.add(name, this.keys[entry], joins[joins.length - 1].spelling);
      this.joins.set(found, joins);
    }
    return found;
  }

  /** Makes the texts of the next entries. */
  private async readMore(): Promise<void> {
    const { texts, readings } = this;
    const keys = this.keys.slice(texts.length, texts.length + ENTRIES_AT_ONCE);
    const spellings = keys.map((key) => withoutCase(spellingIn(key)));
    const fresh = new Map(spellings.flatMap((spelling, i) => (readings.has(spelling) ? [] : [[spelling, keys[i]]])));
    const asked = Array.from(fresh, ([accented, key]) => ({ form: formIn(key), accented }));
    for (const [i, reading] of (await this.analyser.read(asked)).entries()) {
      readings.set(asked[i].accented, encodeReading(asked[i].form, reading));
    }
    for (const [i, key] of keys.entries()) {
      const reading = readings.get(spellings[i]);
      let text = reading === '' ? key : key + BEFORE_READING + reading;
      for (const join of this.joins.get(texts.length) ?? []) {
        for (const lemma of await this.lemmasOfJoin(join)) text += `${BEFORE_JOIN}${join.length}${lemma}`;
      }
      this.joins.delete(texts.push(text) - 1);
    }
  }

  /** What finds a join. What an apostrophe sets apart in its last part does not, or `you` would be twice in what-d'you. */
  private async lemmasOfJoin({ spelling, last }: Join): Promise<string[]> {
    const { analyser } = this;
    const form = analyser.formOf(spelling);
    if (!form || last === undefined) return form ? [form] : [];
    const asked = (last.search(/['’ʼ]/) < 0 ? [spelling] : [spelling, last]).map((word) => ({
      form: analyser.formOf(word) ?? '',
      accented: withoutCase(spellingOf(word)),
    }));
    const [{ lemmas, meant }, own] = await analyser.read(asked);
    return [...lemmas.filter((lemma) => !own?.lemmas.includes(lemma)), ...(meant.length > 0 ? [] : [form])];
  }
}
