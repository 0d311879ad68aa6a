/**
 * The section `columns`: what is known of each document, by ordinal, in pages that are read when needed.
 *
 *     key   = name 0 page:u24
 *     page  = 0 f64*                                 numbers
 *           | 1 least:f64 varint*                    whole numbers, less the least
 *           | 2 (shared:varint length:varint utf8)*  strings; each starts with `shared` bytes of the one before
 *           | 3 (shared:varint length:varint byte)*  the same, for strings of hexadecimal digits
 *
 * A page has 128 values, but for the last. One whose values are all 0 or empty is left out.
 */
import { ByteReader, ByteWriter, bufferOf, viewOf } from './bytes.js';
import { pageSuffix } from './sections.js';

export const PAGE_SHIFT = 7;
export const PAGE_VALUES = 2 ** PAGE_SHIFT;

const REALS = 0;
const INTEGERS = 1;
const TEXT = 2;
const HEX = 3;

export interface Columns {
  /** The text's CRC-32, for a document whose id starts with its source. */
  checksum: number;
  /** Of everything that was given for the document, in hexadecimal. */
  digest: string;
  /** As in `fields.ts`. */
  fields: string;
  id: string;
  /** Given once, in the order of adding, and kept through merges. The text is stored under it. */
  number: number;
  rank: number;
  source: string;
  textBytes: number;
  title: string;
}

export type Column = keyof Columns;
export type Value = Columns[Column];
export type ColumnValues<Names extends Column = Column> = { [Name in Names]: Columns[Name][] };

/** The value of a document that has none. */
export const EMPTY: Columns = {
  checksum: 0,
  digest: '',
  fields: '',
  id: '',
  number: 0,
  rank: 0,
  source: '',
  textBytes: 0,
  title: '',
};
/** In key order. */
export const COLUMNS = (Object.keys(EMPTY) as Column[]).sort();

export function columnPrefix(column: Column): string {
  return `${column}\0`;
}

export function columnSuffix(column: Column, page: number): string {
  return columnPrefix(column) + pageSuffix(page);
}

function writeNumbers(out: ByteWriter, values: number[]): void {
  const least = values.reduce((a, b) => Math.min(a, b));
  if (values.every((value) => Number.isSafeInteger(value) && value - least < 2 ** 31)) {
    out.byte(INTEGERS);
    out.float64(least);
    for (const value of values) out.varint(value - least);
  } else {
    out.byte(REALS);
    for (const value of values) out.float64(value);
  }
}

function writeStrings(out: ByteWriter, values: string[], type: typeof TEXT | typeof HEX): void {
  out.byte(type);
  let last: Uint8Array = new Uint8Array(0);
  for (const value of values) {
    const bytes = Buffer.from(value, type === HEX ? 'hex' : 'utf8');
    let shared = 0;
    while (shared < bytes.length && bytes[shared] === last[shared]) shared++;
    out.varint(shared);
    out.varint(bytes.length - shared);
    out.append(bytes, shared);
    last = bytes;
  }
}

/** `values` are at least one. */
export function writePage(out: ByteWriter, column: Column, values: Value[]): void {
  if (typeof EMPTY[column] === 'number') writeNumbers(out, values as number[]);
  else writeStrings(out, values as string[], column === 'digest' ? HEX : TEXT);
}

export function readPage(page: Uint8Array): Value[] {
  const [type] = page;
  const view = viewOf(page);
  const values: Value[] = [];
  if (type === REALS) {
    for (let at = 1; at < page.length; at += 8) values.push(view.getFloat64(at, true));
  } else if (type === INTEGERS) {
    const least = view.getFloat64(1, true);
    for (const reader = new ByteReader(page, 9); reader.at < page.length; ) values.push(least + reader.varint());
  } else {
    // No value is longer than the page.
    const value = new ByteWriter(page.length);
    const text = bufferOf(value.bytes);
    for (const reader = new ByteReader(page, 1); reader.at < page.length; ) {
      value.length = reader.varint();
      const length = reader.varint();
      value.append(page, reader.at, reader.at + length);
      reader.at += length;
      values.push(text.toString(type === HEX ? 'hex' : 'utf8', 0, value.length));
    }
  }
  return values;
}

/** For a batch on its way to workers: each column as one long page, after its length. */
export function encodeColumns(valuesOf: (column: Column) => Value[]): Uint8Array {
  const out = new ByteWriter();
  for (const column of COLUMNS) {
    const start = out.length;
    out.uint32(0);
    writePage(out, column, valuesOf(column));
    out.view.setUint32(start, out.length - start - 4, true);
  }
  return out.written();
}

/** One column of what `encodeColumns` gave. */
export function decodeColumn(rows: Uint8Array, column: Column): Value[] {
  const view = viewOf(rows);
  let start = 0;
  for (let before = COLUMNS.indexOf(column); before > 0; before--) start += 4 + view.getUint32(start, true);
  return readPage(rows.subarray(start + 4, start + 4 + view.getUint32(start, true)));
}
