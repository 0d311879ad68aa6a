import type { LRUCache } from 'lru-cache';
import { TrikeyError } from '../../common/api/errors.js';
import type { Dictionary } from '../../common/read/dictionary.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Snapshot } from '../../common/read/snapshot.js';

/** About the most that a Map holds. */
const MOST_WORDS = 16_000_000;
const UNITS_PER_WORD = 40;

/** One number for each form, whichever segments have it. It grows as segments are added, and lasts until a reindex. */
export class Vocabulary {
  /** 0 stands for no searchable word. */
  readonly words = [''];
  /** Those of each word that were counted lately, by the conditions. */
  readonly frequencies = new WeakMap<Snapshot, LRUCache<string, Float64Array>>();
  private readonly numbers = new Map<string, number>();
  private readonly known = new WeakMap<Dictionary, Int32Array>();

  /** By the segment's own numbers for its forms. */
  async numbersIn(segment: SegmentReader, fetcher: Fetcher): Promise<Int32Array> {
    const dictionary = await segment.readDictionary(fetcher);
    let numbers = this.known.get(dictionary);
    if (numbers) return numbers;
    numbers = new Int32Array(dictionary.size);
    // The commonest come first, so that most of a count's work is at the start of its arrays.
    for (const form of dictionary.formOfCode.subarray(1)) {
      numbers[form] ||= this.numberOf(dictionary.form(form));
      if (fetcher.budget.spend(UNITS_PER_WORD)) await fetcher.budget.renew();
    }
    this.known.set(dictionary, numbers);
    return numbers;
  }

  private numberOf(word: string): number {
    const known = this.numbers.get(word);
    if (known !== undefined) return known;
    if (this.words.length > MOST_WORDS)
      throw new TrikeyError('limit', 'the index has over 16,000,000 distinct words, too many to count by word');
    this.numbers.set(word, this.words.length);
    return this.words.push(word) - 1;
  }
}
