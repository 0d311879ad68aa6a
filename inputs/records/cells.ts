import type { Warn } from '../model/contract.js';
import { typed } from '../model/values.js';

/** How spreadsheets show numbers, where that can mean one thing only, and the same as JavaScript reads it. */
const SHOWN: [RegExp, (text: string) => string][] = [
  [/^-?\d{1,3}(?:[\u00A0\u202F']\d{3})+(?:[.,]\d+)?$/, (text) => text.replace(/[\s']/g, '').replace(',', '.')],
  [/^-?[1-9]\d{0,2}(?:(?:,\d{3}){2,}|(?:,\d{3})+\.\d+)$/, (text) => text.replaceAll(',', '')],
  [/^-?[1-9]\d{0,2}(?:\.\d{3})+,\d+$/, (text) => text.replaceAll('.', '').replace(',', '.')],
  [/^-?\d\.\d+E[+-]\d\d$/, (text) => `${Number(text)}`],
];
const DECIMAL_COMMA = /^-?(?:\d+,(?:\d{1,2}|\d{4,})|0,\d+)$/;
const NUMBER_MEND = 'write numbers without units or separators of thousands';
const NOT_ISO_DATE = /^\d{1,2}(?:[./-]\d{1,2}[./-]|[ -]\p{L}{3,9}[ -])(?:\d\d){1,2}\b/u;

/** The values of one table's cells. It warns once for each column whose values will not compare as they look. */
export class Cells {
  /** A spreadsheet that does not separate by commas may write 2.5 as 2,5. */
  private readonly delimiter: string;
  private readonly warn: Warn;
  private readonly warned = new Set<string>();

  constructor(delimiter: string, warn: Warn) {
    this.delimiter = delimiter;
    this.warn = warn;
  }

  read(column: string, cell: string | undefined, line: number): string | number | undefined {
    const text = cell?.trim() ?? '';
    if (text.length > 40 || !/\d/.test(text)) return text || undefined;
    const isDecimal = this.delimiter !== ',' && DECIMAL_COMMA.test(text);
    const plain = typed(
      isDecimal ? text.replace(',', '.') : (SHOWN.find(([shape]) => shape.test(text))?.[1](text) ?? text),
    );
    const doubt = this.doubtAbout(text, plain);
    if (doubt && !this.warned.has(column)) {
      this.warned.add(column);
      this.warn(`${JSON.stringify(text)} in the column ${JSON.stringify(column)} ${doubt}`, line);
    }
    return typeof plain === 'number' ? plain : text;
  }

  private doubtAbout(text: string, value: string | number): string | undefined {
    if (this.delimiter === ';' && /^-?[1-9]\d{0,2}\.\d{3}$/.test(text)) return `was read as a fraction; ${NUMBER_MEND}`;
    if (typeof value === 'number') return undefined;
    if (/^-?(?:\d+,\d+|\p{Sc} ?[\d.,]+|[\d.,]+ ?[%\p{Sc}])$/u.test(text)) return `compares as text; ${NUMBER_MEND}`;
    return NOT_ISO_DATE.test(text) ? 'compares as text; dates order only when written as 1901-04-30' : undefined;
  }
}
