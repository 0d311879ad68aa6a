/** What a mode hands back, and how its numbers are written. */

export interface Figure {
  value: number;
  unit: string;
  /** The least and the greatest of several runs. */
  range?: [number, number];
}

export type Cell = string | number | Figure;

export interface Table {
  title: string;
  note?: string;
  head: string[];
  rows: Cell[][];
}

export interface Target {
  what: string;
  bound: 'at least' | 'at most' | 'under';
  limit: number;
  measured: number;
  range?: Figure['range'];
  unit: string;
}

export interface Chart {
  /** Ends the file's name. */
  name: string;
  title: string;
  unit: string;
  scale: 'linear' | 'log';
  groups: string[];
  /** A value for each group, or NaN for no bar. */
  series: { name: string; values: number[] }[];
}

export interface Findings {
  /** Every measurement, for the JSON file. */
  data: unknown;
  tables: Table[];
  targets?: Target[];
  charts?: Chart[];
}

export const MB = 1e6;

/** Three significant digits, but every digit of a whole part. What was not measured is NaN, and shows as a dash. */
export function figure(value: number): string {
  if (!Number.isFinite(value)) return '–';
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}

export const times = (ratio: number): Figure => ({ value: ratio, unit: '×' });

export function cellText(cell: Cell): string {
  if (typeof cell !== 'object') return typeof cell === 'number' ? figure(cell) : cell;
  const [least, greatest] = cell.range?.map(figure) ?? [];
  if (!Number.isFinite(cell.value)) return figure(cell.value);
  return figure(cell.value) + cell.unit + (least === greatest ? '' : ` (${least}–${greatest})`);
}

export function target(what: string, measured: number, bound: Target['bound'], limit: number, unit = '×'): Target {
  return { what, bound, limit, measured, unit };
}

export function verdict({ bound, limit, measured }: Target): 'met' | 'missed' | 'not measured' {
  if (!Number.isFinite(measured)) return 'not measured';
  const met = bound === 'at least' ? measured >= limit : bound === 'at most' ? measured <= limit : measured < limit;
  return met ? 'met' : 'missed';
}
