import { prose } from '../tables/printable.js';
import type { Cell, Rows } from '../tables/rows.js';
import { colours, count, shortened } from './terminal.js';

const BAR_COLUMNS = 20;
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
const LABEL_CHARACTERS = 60;
const HEADS: Record<string, string> = {
  perMillion: 'per million',
  againstMatches: 'against',
  logLikelihood: 'log-likelihood',
  logRatio: 'log ratio',
};

function bar(share: number): string {
  const eighths = Math.ceil(8 * BAR_COLUMNS * share) || 0;
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
}

function label(cell: Cell): string {
  return cell === null || cell === '' ? '(none)' : shortened(prose(String(cell)), LABEL_CHARACTERS);
}

function figure(value: number, isWhole: boolean): string {
  const [whole, fraction] = Math.abs(value)
    .toFixed(isWhole ? 0 : 2)
    .split('.');
  return (value < 0 ? '-' : '') + count(Number(whole)) + (isWhole ? '' : `.${fraction}`);
}

/** Aligned whatever the width of the script, with a bar for the column `barred`. */
export async function describeRows({ head, rows, labels }: Rows, barred: string): Promise<string> {
  const { default: widthOf } = await import('string-width');
  const { bold, cyan } = colours();
  const isWhole = head.map((_, column) => rows.every((row) => Number.isInteger(row[column])));
  const cells = [
    head.map((name, column) => (column < labels ? label(name) : (HEADS[name] ?? name))),
    ...rows.map((row) =>
      row.map((cell, column) => (column < labels ? label(cell) : figure(Number(cell), isWhole[column]))),
    ),
  ];
  const widths = head.map((_, column) => cells.reduce((most, row) => Math.max(most, widthOf(row[column])), 0));
  const sizes = rows.map((row) => Math.abs(Number(row[head.lastIndexOf(barred)])));
  const largest = sizes.reduce((a, b) => Math.max(a, b), 0);
  const lines = cells.map((row, i) => {
    const padded = row.map((cell, column) => {
      const padding = ' '.repeat(widths[column] - widthOf(cell));
      return column < labels ? cell + padding : padding + cell;
    });
    return i === 0 ? bold(padded.join('  ')) : `${padded.join('  ')}  ${cyan(bar(sizes[i - 1] / largest))}`.trimEnd();
  });
  return lines.join('\n');
}
