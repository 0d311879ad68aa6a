import { LRUCache } from 'lru-cache';
import type { IndexSettings } from '../api/types.js';
import { type Column, PAGE_VALUES, type Value } from '../format/columns.js';
import { DeletedSet } from '../format/deletions.js';
import { SPELLING_SHIFT } from '../format/dictionary.js';
import { DOCUMENTS_FILE, MAX_FILES } from '../format/index-files.js';
import { type ListFormats, listFormats } from '../format/list-formats.js';
import { DocumentStarts } from '../format/starts.js';
import { bytesOf } from '../format/table.js';
import { DocumentTable, hasDocumentTable, TABLE_KEY } from '../legacy/document-table.js';
import type { Segment, Totals } from '../manifest/manifest.js';
import { PARAGRAPH_END, SENTENCE_END } from '../text/sentences.js';
import type { Cache, Slots } from './cache.js';
import { Dictionary } from './dictionary.js';
import { type DocumentStore, sectionStore } from './document-store.js';
import { type Fetcher, Part } from './fetcher.js';
import type { Selection } from './selection.js';
import { Units } from './units.js';

/** What a cached value costs beyond its characters. */
const VALUE_BYTES = 24;
const KEPT_SELECTIONS = 16;
const NO_VALUES: Value[] = [];

/** What no commit changes of a segment, and so is kept from one to the next. */
interface Core {
  parts: Part[];
  formats: ListFormats;
  maxDistance: number;
  store: DocumentStore;
  /** For the columns that the segment has: the pages that were decoded lately. */
  pages: Map<Column, Slots<Value[]>>;
  spellings: Slots<string[]>;
  dictionary?: Dictionary;
  units: Partial<Record<'sentence' | 'paragraph', Units>>;
  selections?: LRUCache<string, Selection>;
  table: DocumentTable | undefined;
  starts: DocumentStarts | undefined;
}

async function openCore(segment: Segment, settings: IndexSettings, cache: Cache, fetcher: Fetcher): Promise<Core> {
  const { maxDistance } = settings;
  const parts = Array.from({ length: MAX_FILES }, (_, file) => new Part({ segment: segment.id, file }));
  let table: DocumentTable | undefined;
  if (hasDocumentTable(segment)) {
    const lookup = fetcher.want(parts[DOCUMENTS_FILE], TABLE_KEY);
    await fetcher.fetch();
    table = new DocumentTable(bytesOf(lookup.required()), maxDistance);
  }
  const store = table ?? sectionStore(parts[DOCUMENTS_FILE]);
  const pageCount = Math.ceil(segment.documents / PAGE_VALUES);
  const pages = new Map(segment.columns.map((column) => [column, cache.slots<Value[]>(pageCount)]));
  // There are no more spellings than the dictionary has keys.
  const keys = segment.sizes.find(({ kind }) => kind === 'dictionary')?.keys ?? 0;
  return {
    parts,
    formats: listFormats(settings, segment),
    maxDistance,
    store,
    pages,
    spellings: cache.slots((keys >> SPELLING_SHIFT) + 1),
    table,
    units: {},
    starts: undefined,
  };
}

/** A segment as one commit has it. Opening it reads nothing, unless it is of format 1. */
export class SegmentReader {
  readonly info: Segment;
  readonly live: Totals;
  /** By index file. */
  readonly parts: Part[];
  readonly formats: ListFormats;
  readonly store: DocumentStore;
  /** Whether it has the sections that find a lemma's codes, and a code's spelling. */
  readonly hasLemmas: boolean;
  /** By page. */
  readonly spellings: Slots<string[]>;
  /** By a term's key: how many deleted documents have it, as far as queries have counted. */
  readonly deletedByTerm = new Map<string, number>();
  private readonly core: Core;
  /** Undefined until `readDeleted` has been called. */
  deleted: DeletedSet | undefined;

  private constructor(info: Segment, core: Core) {
    const inherited = info.deletedNumbers && core.table?.withDeleted(info.deletedNumbers);
    this.info = info;
    this.live = inherited?.live ?? (info.live as Totals);
    this.parts = core.parts;
    this.formats = core.formats;
    this.store = core.store;
    this.hasLemmas = info.sections.includes('lemmas');
    this.spellings = core.spellings;
    this.core = core;
    this.deleted = info.deleted === 0 ? DeletedSet.NONE : inherited?.deleted;
  }

  static async open(info: Segment, settings: IndexSettings, cache: Cache, fetcher: Fetcher): Promise<SegmentReader> {
    return new SegmentReader(info, await openCore(info, settings, cache, fetcher));
  }

  /** The same segment in another commit. */
  reopen(info: Segment): SegmentReader {
    // Format 1 has no part of deletions, and only its count tells that there are more.
    const isSame = info.deletions === this.info.deletions && info.deleted === this.info.deleted;
    return isSame ? this : new SegmentReader(info, this.core);
  }

  /** Undefined until `readStarts` has been called. */
  get starts(): DocumentStarts | undefined {
    return this.core.starts;
  }

  /** The documents that the filters used lately leave. */
  get selections(): LRUCache<string, Selection> {
    this.core.selections ??= new LRUCache({ max: KEPT_SELECTIONS });
    return this.core.selections;
  }

  /** A page of a column, unless it has to be read from `store`. */
  page(column: Column, page: number): Value[] | undefined {
    const pages = this.core.pages.get(column);
    return pages ? pages.get(page) : NO_VALUES;
  }

  keepPage(column: Column, page: number, values: Value[]): void {
    const characters = values.reduce<number>((sum, value) => sum + (typeof value === 'string' ? value.length : 0), 0);
    this.core.pages.get(column)?.set(page, values, characters + VALUE_BYTES * values.length);
  }

  /** Read at the first call, and kept: four bytes for each document. */
  async readStarts(fetcher: Fetcher): Promise<DocumentStarts> {
    const { core } = this;
    if (!core.starts) {
      const starts = core.store.wantStarts(fetcher);
      await fetcher.fetch();
      core.starts ??= new DocumentStarts(starts(), core.maxDistance);
    }
    return core.starts;
  }

  /** Read at the first call, and kept: about 25 bytes for each form. */
  async readDictionary(fetcher: Fetcher): Promise<Dictionary> {
    const { core } = this;
    core.dictionary ??= await Dictionary.read(this.parts[DOCUMENTS_FILE], fetcher);
    return core.dictionary;
  }

  /** Read at the first call, and kept. */
  async readUnits(scope: 'sentence' | 'paragraph', fetcher: Fetcher): Promise<Units> {
    const { units } = this.core;
    const least = scope === 'sentence' ? SENTENCE_END : PARAGRAPH_END;
    units[scope] ??= await Units.read(
      this.parts[DOCUMENTS_FILE],
      this.formats.boundaries,
      least,
      await this.readStarts(fetcher),
      fetcher,
    );
    return units[scope];
  }

  /** Read at the first call, and kept: a bit for each document. */
  async readDeleted(fetcher: Fetcher): Promise<DeletedSet> {
    if (!this.deleted) {
      const lookup = fetcher.want(
        new Part({ segment: this.info.deletions as string, file: DOCUMENTS_FILE }),
        this.info.id,
      );
      await fetcher.fetch();
      this.deleted ??= DeletedSet.decode(bytesOf(lookup.required()));
    }
    return this.deleted;
  }
}
