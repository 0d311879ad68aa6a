import { stringify } from 'csv-stringify/sync';
import { safe } from './printable.js';
import type { Cell } from './rows.js';

/** One line, without its end. No cell runs as a formula. */
export function csvLine(cells: Cell[], isHead = false): string {
  // Trimmed first: some spreadsheets skip leading spaces before they look for a formula.
  const shown = cells.map((cell) => (typeof cell === 'string' ? safe(cell).trimStart() : cell));
  return stringify([shown], {
    escape_formulas: true,
    // Every text is quoted, or a spreadsheet that splits at semicolons would start new cells inside it.
    quoted_string: !isHead,
    quoted_match: /[;\t]/,
    cast: { number: (value) => ({ value: String(value), escape_formulas: false }) },
    eof: false,
  });
}
