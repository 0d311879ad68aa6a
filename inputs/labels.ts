/** Fields that come from outside a document: from its file's name, and from a table. */
import { statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { messageOf, TrikeyError } from '../common/api/errors.js';
import { openContent } from './bytes/content.js';
import { decode, settledEncoding } from './bytes/encoding.js';
import { causeOf, type Extracted, type InputProblem } from './model/contract.js';
import { typed } from './model/values.js';
import { Cells } from './records/cells.js';

const ROWS_REPORTED = 10;

type Labels = NonNullable<Extracted['fields']>;

export interface Labeller {
  /** `path` is that of the document's file. */
  of(id: string, path: string): Labels;
  /** Once everything has been read. */
  problems(): InputProblem[];
}

function withoutExtension(path: string): string {
  return path.replace(/\.(gz|gzip)$/i, '').replace(/(?<=[^/\\])\.[a-z\d]{1,9}$/i, '');
}

/** `{name}` takes a part, and `*` passes over one. With slashes it goes by the folders too. */
export function labelsFromNames(pattern: string): Labeller {
  const parts = pattern.normalize('NFC').split(/\{([^{}]+)\}/);
  const names = parts.filter((_, i) => i % 2 === 1);
  if (names.length === 0 || names.length > 16 || parts.some((part) => /[{}]/.test(part))) {
    throw new TrikeyError('invalid', '`namePattern` needs 1 to 16 names in braces, as in {country}_{year}');
  }
  const source = parts.map((part, i) =>
    i % 2 === 1 ? '([^/]+?)' : part.replace(/[$()+.?[\\\]^|]/g, '\\$&').replaceAll('*', '[^/]*?'),
  );
  const expression = new RegExp(`(?:^|/)${source.join('')}$`, 's');
  let last = { path: '', labels: [] as Labels };
  const misfits = { count: 0, first: '' };
  return {
    of(_, path) {
      if (path === last.path) return last.labels;
      const whole = path.normalize('NFC').replaceAll(sep, '/');
      // A pattern that has the extension is tried with it.
      const found =
        expression.exec(withoutExtension(whole)) ?? (/\.\w+$/.test(pattern) ? expression.exec(whole) : null);
      if (!found && misfits.count++ === 0) misfits.first = path;
      last = { path, labels: found ? names.map((name, i) => [name, typed(found[i + 1])]) : [] };
      return last.labels;
    },
    problems() {
      const { count, first: path } = misfits;
      const others = count > 1 ? `, nor do ${count - 1} more` : '';
      misfits.count = 0;
      return count === 0 ? [] : [{ path, effect: 'warning', cause: `the name does not fit \`namePattern\`${others}` }];
    },
  };
}

/** A row is found by the document's id, or by its file's path or name, with or without the extension. */
export async function labelsFromTable(given: string, encoding: string | undefined): Promise<Labeller> {
  const { namesOf, readRows, shapeOf } = await import('./records/table.js');
  const path = resolve(given);
  const rows = new Map<string, { key: string; line: number; labels: Labels; isUsed: boolean }>();
  const problems: InputProblem[] = [];
  const warn = (cause: string, line?: number): void => void problems.push({ path, line, cause, effect: 'warning' });
  const plain = (key: string): string => key.normalize('NFC').replaceAll('\\', '/').replace(/^\.\//, '');
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  if (size === undefined) throw new TrikeyError('not-found', `no such file for \`metadata\`: ${given}`);
  try {
    const content = await openContent({ kind: 'file', path, location: Buffer.from(path), size });
    const settled = settledEncoding(content.head, encoding);
    const shape = shapeOf(await decode(content.head, settled ?? 'utf-8'), content.complete, []);
    if (shape.columns.length < 2 || content.head.includes('PK\x03\x04'))
      throw new TrikeyError('invalid', 'it must be CSV or TSV, with two columns or more');
    const values = new Cells(shape.delimiter, warn);
    let columns: string[] | undefined;
    for await (const row of readRows(content, settled, shape, warn)) {
      const key = plain(row.cells[0].trim());
      const labels = columns
        ?.slice(1)
        .map((name, i): Labels[number] => [name, values.read(name, row.cells[i + 1], row.line)]);
      if (rows.has(key))
        warn(`${JSON.stringify(key)} is also on line ${rows.get(key)?.line}; this row replaces that one`, row.line);
      if (labels) rows.set(key, { key, line: row.line, labels, isUsed: false });
      columns ??= namesOf(row);
    }
  } catch (error) {
    const cause = error instanceof TrikeyError ? messageOf(error) : causeOf(error);
    throw new TrikeyError('invalid', `cannot read ${JSON.stringify(given)} as \`metadata\`: ${cause}`);
  }
  return {
    of(id, file) {
      const folders = plain(file).split('/');
      const tails = folders.map((_, i) => folders.slice(i).join('/'));
      const row = [plain(id), ...tails, ...tails.map(withoutExtension)].map((key) => rows.get(key)).find(Boolean);
      if (row) row.isUsed = true;
      return row?.labels ?? [];
    },
    problems() {
      const unused = [...rows.values()].filter(({ isUsed }) => !isUsed);
      const more = unused.length - ROWS_REPORTED;
      const reported = unused.slice(0, ROWS_REPORTED).map(({ key, line }, i): InputProblem => {
        const others = more > 0 && i === ROWS_REPORTED - 1 ? `, nor do ${more} more rows` : '';
        return { path, line, effect: 'warning', cause: `${JSON.stringify(key)} matches no document${others}` };
      });
      return [...problems, ...reported];
    },
  };
}
