/** Results as rows, for a terminal and for CSV. */
import type { CollocatesResult, ConcordanceLine, CountResult, Group, Hit } from '../../common/api/types.js';
import { prose } from './printable.js';

/** Without it, Excel reads CSV in a legacy encoding. */
export const BYTE_ORDER_MARK = '\uFEFF';

export type Cell = string | number | null;

export interface Rows {
  head: string[];
  rows: Cell[][];
  /** How many of the first columns name a row. The others are figures. */
  labels: number;
}

const GROUP_FIGURES = [
  'matches',
  'documents',
  'words',
  'perMillion',
  'againstMatches',
  'logLikelihood',
  'logRatio',
] as const;

export function countRows(result: CountResult, by: string[]): Rows {
  const groups: Group[] =
    by.length > 0 ? result.groups : [{ ...result, key: [], againstMatches: result.against?.matches }];
  const figures = GROUP_FIGURES.filter((name, i) => i < 2 || groups[0]?.[name] !== undefined);
  const rows = groups.map((group) => [...group.key, ...figures.map((name) => group[name] ?? null)]);
  return { head: [...by, ...figures], rows, labels: by.length };
}

export function collocateRows({ collocates }: CollocatesResult): Rows {
  const rows = collocates.map(({ word, count, frequency, score }) => [word, count, frequency, score]);
  return { head: ['word', 'count', 'frequency', 'score'], rows, labels: 1 };
}

export const LINE_HEAD = ['id', 'position', 'span', 'left', 'match', 'right'];

export function lineRow({ id, positions, span, left, match, right }: ConcordanceLine): Cell[] {
  return [id, positions[0], span, ...[left, match, right].map((text) => prose(text).trim())];
}

export const HIT_HEAD = ['id', 'title', 'score', 'position', 'span', 'snippet'];

export function hitRow({ id, title = '', score, positions, span, snippet = '' }: Hit): Cell[] {
  return [id, title, score, positions[0] ?? null, span, prose(snippet).trim()];
}
