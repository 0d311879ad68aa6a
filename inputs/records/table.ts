/** CSV and TSV, as spreadsheets and scripts save them. */
import { type Options, Parser } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { codeOf, messageOf } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import type { Content } from '../bytes/content.js';
import { readLines, TOO_LONG } from '../bytes/lines.js';
import { type Draft, type Reporter, Unreadable, type Warn } from '../model/contract.js';
import { Cells } from './cells.js';
import type { RecordFields } from './record.js';

const DELIMITERS = ['\t', ';', ',', '|'];
/** A title and notes may stand above the header. */
const ROWS_ABOVE_HEADER = 20;
const LENIENT = { relax_column_count: true, relax_quotes: true, record_delimiter: '\n' } satisfies Options;

export interface Shape {
  delimiter: string;
  hasQuotes: boolean;
  /** The header's cells, and how many rows stand above it. */
  columns: string[];
  above: number;
}

export interface Row {
  cells: string[];
  line: number;
}

const isBlank = (cells: string[]): boolean => cells.every((cell) => /^[\s\cZ]*$/.test(cell));
const width = (cells: string[]): number => cells.findLastIndex((cell) => cell.trim() !== '') + 1;

export function columnOf(columns: string[], name: string): number {
  return columns.findIndex((column) => column.toLowerCase() === name.trim().toLowerCase());
}

function optionsOf({ delimiter, hasQuotes }: Pick<Shape, 'delimiter' | 'hasQuotes'>): Options {
  return { ...LENIENT, delimiter, quote: hasQuotes && '"' };
}

/** Scripts write TSV without quoting, and a quote there is text. */
function hasSoundQuotes(start: string, delimiter: string, isWhole: boolean): boolean {
  try {
    parse(start, { ...LENIENT, delimiter, relax_quotes: false });
    return true;
  } catch (error) {
    return !isWhole && codeOf(error) === 'CSV_QUOTE_NOT_CLOSED';
  }
}

/** The header is the first row with a column that is `wanted`, or else the first that is as wide as any near the top. */
export function shapeOf(opening: string, isWhole: boolean, wanted: string[]): Shape {
  const start = opening.replace(/\r*\n|\r/g, '\n');
  const shapes = DELIMITERS.map((delimiter) => {
    const shape = { delimiter, hasQuotes: delimiter !== '\t' || hasSoundQuotes(start, delimiter, isWhole) };
    const rows = parse(start, {
      ...optionsOf(shape),
      to: ROWS_ABOVE_HEADER,
      skip_records_with_error: true,
    }) as string[][];
    const heads = rows.map((cells) => cells.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1')));
    const named = heads.findIndex((cells) => wanted.some((name) => columnOf(cells, name) >= 0));
    const filled = heads.map((cells) => cells.filter(Boolean).length);
    const widths = heads.map(width);
    const above =
      named >= 0
        ? named
        : Math.max(
            0,
            filled.findIndex((count) => count > 1),
          );
    const columns = (heads[above] ?? []).slice(0, Math.max(heads[above]?.length ?? 0, 1));
    const agreeing = rows.filter(({ length }) => length === columns.length).length;
    return {
      ...shape,
      columns,
      above,
      merit: [Number(named >= 0), Number(widths[above] > 1), agreeing, columns.length],
    };
  });
  const { merit: _, ...best } = shapes.reduce((a, b) => {
    const differs = a.merit.findIndex((value, i) => value !== b.merit[i]);
    return differs >= 0 && b.merit[differs] > a.merit[differs] ? b : a;
  });
  return best;
}

/** The header, and then the rows that have anything in them. */
export async function* readRows(
  content: Content,
  settled: string | undefined,
  shape: Shape,
  warn: Warn,
): AsyncGenerator<Row> {
  const rows: Row[] = [];
  let [count, line] = [0, 1];
  // Rows are taken as they are made, since a stream that fails would drop those it holds.
  const parser = new Parser({
    ...optionsOf(shape),
    max_record_size: LIMITS.documentBytes,
    on_record(cells: string[]) {
      if (count++ >= shape.above && !isBlank(cells)) rows.push({ cells, line });
      for (const cell of cells) for (let at = cell.indexOf('\n'); at >= 0; at = cell.indexOf('\n', at + 1)) line++;
      line++;
      return null;
    },
  });
  parser.on('error', () => {}).resume();
  async function* step(text?: string): AsyncGenerator<Row> {
    const error = await new Promise((resolve) =>
      text === undefined ? parser.end(resolve) : parser.write(text, resolve),
    );
    yield* rows.splice(0);
    if (!error) return;
    const cause = codeOf(error) === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is never closed' : messageOf(error);
    throw new Unreadable(`${cause}; nothing from this line on was read`, line);
  }
  for await (const lines of readLines(content, settled, warn)) {
    if (lines === TOO_LONG)
      throw new Unreadable('the row is over the limit of 256 MiB; nothing from this line on was read', line);
    yield* step(`${lines.map((text) => text.replace(/\r+$/, '')).join('\n')}\n`);
  }
  yield* step();
}

/** The header as the file's own encoding gives it. A column without a name has its number. */
export function namesOf({ cells }: Row): string[] {
  return cells.map((cell, i) => cell.trim().replace(/^"(.*)"$/, '$1') || `column ${i + 1}`);
}

export async function* readTable(
  content: Content,
  settled: string | undefined,
  shape: Shape,
  fields: RecordFields,
  report: Reporter,
): AsyncGenerator<Draft> {
  const rows = readRows(content, settled, shape, report.warn);
  const header = (await rows.next()).value as Row | undefined;
  if (!header) return;
  const columns = namesOf(header);
  const texts = fields.texts.map((name) => columnOf(columns, name)).filter((column) => column >= 0);
  const [id, title] = [fields.id ?? 'id', 'title'].map((name) => columnOf(columns, name));
  if (fields.id !== undefined && id < 0)
    throw new Unreadable(`no column ${JSON.stringify(fields.id)}, which \`idField\` names`);
  const isOwnTitle = title >= 0 && !(texts.length === 1 && texts[0] === title);
  const others = [...columns.keys()].filter((column) => column !== id && column !== title && !texts.includes(column));
  const values = new Cells(shape.delimiter, report.warn);
  let part = 0;
  for await (const { cells: given, line } of rows) {
    const cells = columns.length === 1 ? [given.join(shape.delimiter)] : given;
    part++;
    if (width(cells) > columns.length) {
      report.skip(
        `${width(cells)} cells under ${columns.length} columns; a text with a ${JSON.stringify(shape.delimiter)} needs quotes`,
        line,
      );
      continue;
    }
    yield {
      id: cells[id]?.trim() || undefined,
      text: texts
        .map((column) => cells[column])
        .filter(Boolean)
        .join('\n\n'),
      title: (isOwnTitle && cells[title]?.trim()) || undefined,
      fields: others.map((column) => [columns[column], values.read(columns[column], cells[column], line)]),
      line,
      part,
    };
  }
  if (part === 0) report.warn('holds no records');
}
