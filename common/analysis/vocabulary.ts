/** The distinct words of a chunk. */

import { withRoom } from '../format/bytes.js';
import { encodeReading, formIn, spellingIn, spellingKey } from '../format/dictionary.js';
import { hashOfId } from '../format/ids.js';
import { type Writing, writingOf } from '../format/pieces.js';
import type { Analyser } from '../text/analyser.js';
import type { Join } from '../text/joins.js';
import type { WordScanner } from '../text/scanner.js';
import { spellingOf, withoutCase } from '../text/words.js';
import { firstSlot, nextSlot, withFreeSlots } from './byte-strings.js';
import { BEFORE_JOIN, BEFORE_READING, BETWEEN_ENTRIES, FORMS_PER_HASH } from './chunk.js';

const MAX_REMEMBERED = 400_000;
const ENTRIES_AT_ONCE = 20_000;

/** What this thread has worked out lately, by spelling. Most words of a chunk were in the one before. */
const remembered = { analyser: '', readings: new Map<string, string>(), joins: new Map<string, string[]>() };

/** A string cut from a longer one keeps all of that alive. */
function detached(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}

function forgetIfStale({ name }: Analyser): void {
  if (remembered.analyser === name && remembered.readings.size + remembered.joins.size < MAX_REMEMBERED) return;
  Object.assign(remembered, { analyser: name, readings: new Map(), joins: new Map() });
}

/** The encoded reading of each key. */
async function readingsOf(keys: string[], analyser: Analyser): Promise<string[]> {
  const { readings } = remembered;
  const spellings = keys.map((key) => withoutCase(spellingIn(key)));
  const fresh = new Map(spellings.flatMap((spelling, i) => (readings.has(spelling) ? [] : [[spelling, keys[i]]])));
  const asked = Array.from(fresh, ([accented, key]) => ({ form: formIn(key), accented }));
  for (const [i, reading] of (await analyser.read(asked)).entries()) {
    readings.set(asked[i].accented, encodeReading(asked[i].form, reading));
  }
  return spellings.map((spelling) => readings.get(spelling) as string);
}

/** What finds a join. What an apostrophe sets apart in its last part does not, or `you` would be twice in what-d'you. */
async function lemmasOfJoin({ spelling, last }: Join, analyser: Analyser): Promise<string[]> {
  const form = analyser.formOf(spelling);
  if (!form || last === undefined) return form ? [form] : [];
  let found = remembered.joins.get(`${spelling} ${last}`);
  if (!found) {
    const asked = [spelling, last].map((word) => ({
      form: analyser.formOf(word) ?? '',
      accented: withoutCase(spellingOf(word)),
    }));
    const [{ lemmas, meant }, own] = await analyser.read(last.search(/['’ʼ]/) < 0 ? asked.slice(0, 1) : asked);
    found = [...lemmas.filter((lemma) => !own?.lemmas.includes(lemma)), ...(meant.length > 0 ? [] : [form])];
    remembered.joins.set(`${spelling} ${last}`, found);
  }
  return found;
}

/** Numbers the entries of a chunk. It finds a word by open hashing, which makes no string for one already seen. */
export class Vocabulary {
  /** Of the word that `numberOf` was last asked about. */
  writing: Writing = 0;
  private readonly analyser: Analyser;
  /** As the text has them, and for each its entry times 32 plus its writing. */
  private readonly words: string[] = [];
  private entryOf: Int32Array = new Int32Array(1024);
  /** By entry. */
  private readonly keys: string[] = [];
  private readonly joins = new Map<number, Join[]>();
  private readonly numbers = new Map<string, number>();
  /** Pairs of a word's hash and its number + 1. */
  private slots: Int32Array = new Int32Array(2 * 1024);

  constructor(analyser: Analyser) {
    this.analyser = analyser;
  }

  /** The entry of the scanner's word. */
  numberOf(text: string, { start, end, hash }: WordScanner): number {
    const slots = this.slots;
    let slot = firstSlot(slots, hash);
    for (; slots[slot + 1] !== 0; slot = nextSlot(slots, slot)) {
      if (slots[slot] !== hash) continue;
      const word = this.words[slots[slot + 1] - 1];
      if (word.length !== end - start) continue;
      let i = 0;
      while (i < word.length && word.charCodeAt(i) === text.charCodeAt(start + i)) i++;
      if (i === word.length) return this.found(slots[slot + 1] - 1);
    }
    slots[slot] = hash;
    slots[slot + 1] = this.words.length + 1;
    return this.found(this.add(detached(text.slice(start, end))));
  }

  /** The entry of the same word, where it starts these joins. */
  withJoins(entry: number, joins: Join[]): number {
    if (joins.length === 0 || this.keys[entry] === '') return entry;
    const name = `${entry}${BEFORE_JOIN}${joins.map(({ kind, length, spelling, last }) => `${kind}${length}${spelling} ${last}`)}`;
    let number = this.numbers.get(name);
    if (number === undefined) {
      number = this.keys.push(this.keys[entry]) - 1;
      this.numbers.set(name, number);
      this.joins.set(
        number,
        joins.map((join) => ({ ...join, spelling: detached(join.spelling), last: join.last && detached(join.last) })),
      );
    }
    return number;
  }

  formHashes(): number[] {
    const hashes: number[] = [];
    this.keys.forEach((key, entry) => {
      const hash = Math.imul(hashOfId(this.joins.get(entry)?.at(-1)?.spelling ?? key), 0x9e3779b1) >>> 0;
      if (hash < 2 ** 32 / FORMS_PER_HASH) hashes.push(hash);
    });
    return hashes;
  }

  /** The chunk's dictionary. No word can be added after this. */
  async dictionary(): Promise<Buffer> {
    const { analyser, keys } = this;
    this.words.length = 0;
    this.numbers.clear();
    const runs: string[] = [];
    for (let from = 0; from < keys.length; from += ENTRIES_AT_ONCE) {
      const some = keys.slice(from, from + ENTRIES_AT_ONCE);
      runs.push((analyser.hasLemmas ? await this.entriesOf(some, from) : some).join(BETWEEN_ENTRIES));
    }
    return Buffer.from(runs.join(BETWEEN_ENTRIES));
  }

  private async entriesOf(keys: string[], first: number): Promise<string[]> {
    const { analyser } = this;
    forgetIfStale(analyser);
    const entries = (await readingsOf(keys, analyser)).map((reading, i) =>
      reading === '' ? keys[i] : keys[i] + BEFORE_READING + reading,
    );
    for (let i = 0; i < keys.length; i++) {
      for (const join of this.joins.get(first + i) ?? []) {
        for (const lemma of await lemmasOfJoin(join, analyser)) entries[i] += `${BEFORE_JOIN}${join.length}${lemma}`;
      }
    }
    return entries;
  }

  private found(word: number): number {
    this.writing = (this.entryOf[word] & 31) as Writing;
    return this.entryOf[word] >>> 5;
  }

  private add(word: string): number {
    const form = this.analyser.formOf(word);
    const key = form === word ? word : form ? spellingKey(form, spellingOf(word)) : '';
    let entry = this.numbers.get(key);
    if (entry === undefined) {
      entry = this.keys.push(key) - 1;
      this.numbers.set(key, entry);
    }
    const count = this.words.push(word);
    this.entryOf = withRoom(this.entryOf, count);
    this.entryOf[count - 1] = (entry << 5) | writingOf(word, spellingIn(key));
    this.slots = withFreeSlots(this.slots, count);
    return count - 1;
  }
}
