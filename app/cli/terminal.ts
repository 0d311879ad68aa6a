/** What reaches standard output and standard error. Text from documents, names and queries passes through here. */
import { once } from 'node:events';
import { isAbsolute, relative, sep } from 'node:path';
import picocolors from 'picocolors';
import { prose, safe } from '../tables/printable.js';

export function shortened(text: string, most: number): string {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : text;
}

/** JSON.stringify leaves DEL and the C1 controls as they are. */
export function json(value: unknown): string {
  return safe(JSON.stringify(value));
}

export function shownId(id: string): string {
  if (!isAbsolute(id)) return safe(id);
  return safe(relative(process.cwd(), id) || `.${sep}`);
}

export function colours(stream: NodeJS.WriteStream = process.stdout): ReturnType<typeof picocolors.createColors> {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const wanted = FORCE_COLOR ? FORCE_COLOR !== '0' : stream.isTTY === true && TERM !== 'dumb';
  return picocolors.createColors(wanted && !NO_COLOR);
}

/** `text` on one line, with its ranges in colour. */
export function highlighted(text: string, ranges: [number, number][]): string {
  const { bold, red } = colours();
  let out = '';
  let at = 0;
  for (const [from, to] of ranges) {
    out += prose(text.slice(at, from)) + bold(red(prose(text.slice(from, to))));
    at = to;
  }
  return out + prose(text.slice(at));
}

export function count(value: number, noun = '', plural = `${noun}s`): string {
  const digits = String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
  return noun ? `${digits} ${value === 1 ? noun : plural}` : digits;
}

export function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${' kMGT'[power]}B`;
}

/** Columns after the first `left` are numbers, and are aligned to the right. */
export function table(rows: string[][], left = 1): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column < left ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

/** Waits for a slow reader, so that a long listing takes no memory. */
export async function print(line: string): Promise<void> {
  if (!process.stdout.write(`${line}\n`)) await once(process.stdout, 'drain');
}

export function warn(message: string): void {
  process.stderr.write(`${colours(process.stderr).yellow('warning:')} ${safe(message)}\n`);
}

export function note(message: string): void {
  process.stderr.write(`${colours(process.stderr).cyan('note:')} ${safe(message)}\n`);
}
