/**
 * Beside its posting lists and its text, a segment has named sections. They share the table of the documents file, each
 * under a letter of its own, and the manifest lists those that a segment has. A reader passes over a section that it does
 * not know, and a merge leaves it out, so a new section needs no new format number.
 */
import type { IndexKind } from '../api/types.js';
import { ByteWriter } from './bytes.js';
import type { TableWriter } from './table.js';

/** In key order, which is the order to write them in. `kind` is what `stats` counts the section under. */
const SECTIONS = {
  columns: { letter: 'C', kind: 'documents' },
  'field-names': { letter: 'E', kind: 'documents' },
  'field-values': { letter: 'F', kind: 'documents' },
  ids: { letter: 'I', kind: 'documents' },
  'id-filter': { letter: 'J', kind: 'documents' },
  starts: { letter: 'O', kind: 'documents' },
  boundaries: { letter: 'S', kind: 'boundaries' },
  dictionary: { letter: 'V', kind: 'dictionary' },
  forms: { letter: 'W', kind: 'forms' },
  spellings: { letter: 'X', kind: 'dictionary' },
  lemmas: { letter: 'Y', kind: 'dictionary' },
} satisfies Record<string, { letter: string; kind: IndexKind }>;

export type Section = keyof typeof SECTIONS;

/** What a build writes. */
export const ALL_SECTIONS = Object.keys(SECTIONS) as Section[];
/** Only analysing the text gives these, or a merge of segments that have the first three. */
const TEXT_SECTIONS: Section[] = ['boundaries', 'dictionary', 'forms', 'spellings', 'lemmas'];

/** What a merge of these segments has. */
export function mergedSections(segments: { sections: Section[] }[]): Section[] {
  const hasText = segments.every(({ sections }) => sections.includes('forms'));
  return ALL_SECTIONS.filter((section) => hasText || !TEXT_SECTIONS.includes(section));
}

export function sectionKey(section: Section, suffix = ''): string {
  return SECTIONS[section].letter + suffix;
}

/** Page numbers as the end of a key, in an order that sorts. */
export function pageSuffix(page: number): string {
  return String.fromCharCode(page >> 16, (page >> 8) & 255, page & 255);
}

const key = new ByteWriter();

/** Stores what `table.list` holds. `postings` is what it adds to the statistics of its kind. */
export function addToSection(
  table: TableWriter,
  section: Section,
  suffix: string | Uint8Array,
  count: number,
  postings = 0,
): void {
  const { letter, kind } = SECTIONS[section];
  key.length = 0;
  key.latin1(letter);
  if (typeof suffix === 'string') key.latin1(suffix);
  else key.append(suffix);
  table.add(kind, key.bytes, key.length, count, postings);
}
