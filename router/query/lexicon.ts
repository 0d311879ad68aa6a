/** Turns the words of queries into the index's terms. */
import { LRUCache } from 'lru-cache';
import { throwIfAborted } from '../../common/api/errors.js';
import type { IndexSettings, LemmaClass } from '../../common/api/types.js';
import { readDictionaryValue } from '../../common/format/forms.js';
import { DOCUMENTS_FILE, fileOfTerm } from '../../common/format/index-files.js';
import { formTerm, listedTerm, ordinaryTerm, readTerms, utf8 } from '../../common/format/keys.js';
import { sectionKey } from '../../common/format/sections.js';
import { bytesOf } from '../../common/format/table.js';
import { type Layout, stopLemmaCount } from '../../common/manifest/manifest.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Threads } from '../../common/runtime/threads.js';
import { Analyser, type LemmaTasks } from '../../common/text/analyser.js';

/** Stands in for the FL-number of a term that is not on the list. */
export const UNLISTED = 2 ** 20;
const REMEMBERED_FORMS = 20_000;

/** A lemma, or an exact form. */
export interface Term {
  text: string;
  /** How keys spell it, and the file that has its lists. */
  key: string;
  file: number;
  flNumber: number;
  class: LemmaClass;
  /** The distinct words that a position with this term matches. */
  rows: number[];
}

export class Lexicon {
  readonly layout: Pick<Layout, 'settings' | 'flList' | 'analyser'>;
  readonly settings: IndexSettings;
  readonly analyser: Analyser;
  readonly stopLemmas: number;
  private readonly flNumbers: Map<string, number>;
  private readonly threads: Threads<LemmaTasks>;
  private remembered: LRUCache<string, string[]> | undefined;

  constructor(layout: Lexicon['layout'], threads: Threads<LemmaTasks>) {
    this.layout = layout;
    this.settings = layout.settings;
    this.analyser = new Analyser(layout.analyser);
    this.stopLemmas = stopLemmaCount(layout);
    this.flNumbers = new Map(layout.flList.map((lemma, flNumber) => [lemma, flNumber]));
    this.threads = threads;
  }

  lemma(text: string): Term {
    const flNumber = this.flNumbers.get(text) ?? UNLISTED;
    const key = flNumber === UNLISTED ? ordinaryTerm(text) : listedTerm(flNumber);
    const listedClass = flNumber < this.stopLemmas ? 'stop' : 'frequent';
    return {
      text,
      key,
      file: fileOfTerm(key),
      flNumber,
      class: flNumber === UNLISTED ? 'ordinary' : listedClass,
      rows: [],
    };
  }

  exactForm(form: string): Term {
    const key = formTerm(form);
    return { text: `=${form}`, key, file: fileOfTerm(key), flNumber: UNLISTED, class: 'ordinary', rows: [] };
  }

  /**
   * The lemmas of each form. Loading a lemmatiser takes longer than the rest of a one-off search, and cannot be stopped,
   * so a query never does it. It asks the segments' dictionaries, and a thread about the forms that the text lacks.
   */
  async lemmasOf(forms: string[], segments: SegmentReader[], fetcher: Fetcher): Promise<Map<string, string[]>> {
    const { analyser } = this;
    const found = new Map<string, string[]>();
    const easy = forms.filter((form) => !analyser.mustLoadFor(form));
    const lemmas = await analyser.lemmatise(easy);
    for (let i = 0; i < easy.length; i++) found.set(easy[i], lemmas[i]);
    if (easy.length === forms.length) return found;

    this.remembered ??= new LRUCache({ max: REMEMBERED_FORMS });
    const { remembered } = this;
    for (const form of forms) if (remembered.has(form)) found.set(form, remembered.get(form) as string[]);
    const unknown = (): string[] => forms.filter((form) => !found.has(form));
    const fresh = unknown();
    if (fresh.length === 0) return found;
    const bySize = segments
      .filter(({ info }) => info.sections.includes('dictionary'))
      .sort((a, b) => b.live.words - a.live.words);
    // The largest has nearly every word that is asked for.
    for (const some of [bySize.slice(0, 1), bySize.slice(1)]) await this.lookUp(unknown(), some, fetcher, found);
    await this.lemmatiseOnThread(unknown(), fetcher, found);
    for (const form of fresh) remembered.set(form, found.get(form));
    return found;
  }

  private async lookUp(
    forms: string[],
    segments: SegmentReader[],
    fetcher: Fetcher,
    found: Map<string, string[]>,
  ): Promise<void> {
    const lookups = forms.map((form) =>
      segments.map(({ parts }) => fetcher.want(parts[DOCUMENTS_FILE], sectionKey('dictionary', utf8(form)))),
    );
    // A dictionary that cannot be read only makes the query slower.
    await fetcher.fetch().catch(() => throwIfAborted(fetcher.budget.signal));
    forms.forEach((form, i) => {
      const list = lookups[i].find((lookup) => lookup.list)?.list;
      if (list) found.set(form, readTerms(readDictionaryValue(bytesOf(list)).lemmas, this.layout.flList).sort());
    });
  }

  private async lemmatiseOnThread(forms: string[], { budget }: Fetcher, found: Map<string, string[]>): Promise<void> {
    if (forms.length === 0) return;
    const task = this.threads.run('lemmatise', { analyser: this.analyser.name, forms }, Number.POSITIVE_INFINITY);
    for (const [i, lemmas] of (await budget.waitFor(task)).entries()) found.set(forms[i], lemmas);
  }
}
