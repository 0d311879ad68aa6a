/** The distinct words of a chunk. */
import { withRoom } from '../format/bytes.js';
import { hashOfId } from '../format/ids.js';
import type { Analyser } from '../text/analyser.js';
import type { WordScanner } from '../text/words.js';
import { BEFORE_LEMMA, BETWEEN_ENTRIES, FORMS_PER_HASH } from './chunk.js';

const MAX_REMEMBERED_FORMS = 400_000;
const FORMS_AT_ONCE = 20_000;

/** The entries that this thread has made lately. Most forms of a chunk were in the one before. */
const remembered = { analyser: '', entries: new Map<string, string>() };

/** A string cut from a longer one keeps all of that alive. */
function detached(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}

async function entriesOf(forms: string[], analyser: Analyser): Promise<string[]> {
  if (remembered.analyser !== analyser.name || remembered.entries.size > MAX_REMEMBERED_FORMS) {
    Object.assign(remembered, { analyser: analyser.name, entries: new Map() });
  }
  const { entries } = remembered;
  const fresh = forms.filter((form) => !entries.has(form));
  for (const [i, lemmas] of (await analyser.lemmatise(fresh)).entries()) {
    const form = fresh[i];
    entries.set(form, lemmas.length === 1 && lemmas[0] === form ? form : [form, ...lemmas].join(BEFORE_LEMMA));
  }
  return forms.map((form) => entries.get(form) as string);
}

/** Finds a spelling by open hashing, which makes no string for a word already seen. */
export class Vocabulary {
  private readonly analyser: Analyser;
  private readonly spellings: string[] = [];
  /** By spelling. */
  private formOf: Int32Array = new Int32Array(1024);
  private readonly forms: string[] = [];
  private readonly formNumbers = new Map<string, number>();
  /** Pairs of a spelling's hash and its number + 1. */
  private slots = new Int32Array(2 * 1024);

  constructor(analyser: Analyser) {
    this.analyser = analyser;
  }

  /** The number of the form of the scanner's word. */
  numberOf(text: string, { start, end, hash }: WordScanner): number {
    const slots = this.slots;
    let slot = this.firstSlot(hash);
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & (slots.length - 1)) {
      if (slots[slot] !== hash) continue;
      const spelling = this.spellings[slots[slot + 1] - 1];
      if (spelling.length !== end - start) continue;
      let i = 0;
      while (i < spelling.length && spelling.charCodeAt(i) === text.charCodeAt(start + i)) i++;
      if (i === spelling.length) return this.formOf[slots[slot + 1] - 1];
    }
    slots[slot] = hash;
    slots[slot + 1] = this.spellings.length + 1;
    return this.add(detached(text.slice(start, end)));
  }

  formHashes(): number[] {
    const hashes: number[] = [];
    for (const form of this.forms) {
      const hash = Math.imul(hashOfId(form), 0x9e3779b1) >>> 0;
      if (hash < 2 ** 32 / FORMS_PER_HASH) hashes.push(hash);
    }
    return hashes;
  }

  /** The chunk's dictionary. No word can be added after this. */
  async dictionary(): Promise<Buffer> {
    const { analyser, forms } = this;
    this.spellings.length = 0;
    this.formNumbers.clear();
    const runs: string[] = [];
    for (let from = 0; from < forms.length; from += FORMS_AT_ONCE) {
      const some = forms.slice(from, from + FORMS_AT_ONCE);
      runs.push((analyser.hasLemmas ? await entriesOf(some, analyser) : some).join(BETWEEN_ENTRIES));
    }
    return Buffer.from(runs.join(BETWEEN_ENTRIES));
  }

  private add(spelling: string): number {
    const folded = this.analyser.words.formOf(spelling) ?? '';
    let form = this.formNumbers.get(folded);
    if (form === undefined) {
      form = this.forms.push(folded === spelling ? spelling : folded) - 1;
      this.formNumbers.set(this.forms[form], form);
    }
    const count = this.spellings.push(spelling);
    this.formOf = withRoom(this.formOf, count);
    this.formOf[count - 1] = form;
    if (count * 4 > this.slots.length) this.grow();
    return form;
  }

  private firstSlot(hash: number): number {
    return ((hash ^ (hash >>> 15)) << 1) & (this.slots.length - 1);
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 4);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = this.firstSlot(old[from]);
      while (this.slots[slot + 1] !== 0) slot = (slot + 2) & (this.slots.length - 1);
      this.slots[slot] = old[from];
      this.slots[slot + 1] = old[from + 1];
    }
  }
}
