/** The distinct words of a chunk. */
import { withRoom } from '../format/bytes.js';
import { hashOfId } from '../format/ids.js';
import type { Analyser } from '../text/analyser.js';
import type { WordScanner } from '../text/words.js';
import { firstSlot, nextSlot, withFreeSlots } from './byte-strings.js';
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
  const found = forms.map((form) => entries.get(form));
  const fresh = [...forms.keys()].filter((i) => found[i] === undefined);
  for (const [at, lemmas] of (await analyser.lemmatise(fresh.map((i) => forms[i]))).entries()) {
    const form = forms[fresh[at]];
    const entry = lemmas.length === 1 && lemmas[0] === form ? form : [form, ...lemmas].join(BEFORE_LEMMA);
    entries.set(form, entry);
    found[fresh[at]] = entry;
  }
  return found as string[];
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
  private slots: Int32Array = new Int32Array(2 * 1024);

  constructor(analyser: Analyser) {
    this.analyser = analyser;
  }

  /** The number of the form of the scanner's word. */
  numberOf(text: string, { start, end, hash }: WordScanner): number {
    const slots = this.slots;
    let slot = firstSlot(slots, hash);
    for (; slots[slot + 1] !== 0; slot = nextSlot(slots, slot)) {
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
    this.slots = withFreeSlots(this.slots, count);
    return form;
  }
}
