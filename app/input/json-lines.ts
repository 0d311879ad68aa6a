import { LIMITS } from '../../common/api/limits.js';
import type { Document } from '../../common/api/types.js';
import type { Content } from './content.js';
import { causeOf, type InputProblem, type Source, Unreadable } from './contract.js';
import { readLines, TOO_LONG } from './lines.js';
import { type Fields, parseRecord } from './record.js';
import type { SeenIds } from './seen-ids.js';

/** What the files of one run share. */
export interface RecordRun {
  fields: Fields;
  seen: SeenIds;
  onProblem: (problem: InputProblem) => void;
}

const JSON_ARRAY = "a JSON array, not JSON Lines (jq -c '.[]' converts it)";
const OVER_LIMIT = 'the record is over the limit of 256 MiB';

/**
 * A small gzip file can expand without end into lines that hold nothing. Each blank or bad line is charged at least
 * these many bytes, and the file is given up once the charge since the last good record passes the document limit.
 */
const CHARGE = { blank: 64, bad: 4096 };

export async function* readRecords(
  source: Source,
  content: Content,
  settled: string | undefined,
  { fields, seen, onProblem }: RecordRun,
): AsyncGenerator<Document> {
  const { path } = source;
  const origin = source.kind === 'file' ? path : undefined;
  const warn = (cause: string, line?: number): void => onProblem({ path, line, cause, effect: 'warning' });
  let line = 0;
  let empty = true;
  let fruitless = 0;
  try {
    for await (const lines of readLines(content, settled, warn)) {
      if (lines === TOO_LONG) {
        // The only way to the next line of a gzip file is through all of this one.
        if (content.compressed) throw new Unreadable(OVER_LIMIT);
        empty = false;
        onProblem({ path, line: ++line, cause: OVER_LIMIT, effect: 'record-skipped' });
        continue;
      }
      for (const text of lines) {
        if (content.compressed && fruitless > LIMITS.documentBytes) {
          throw new Unreadable('the gzip data keeps expanding without a usable record');
        }
        // `trim` also removes the byte-order marks that joined files carry; DOS tools end a file with Ctrl-Z.
        const json = text.trim();
        if (empty && json === '[') throw new Unreadable(JSON_ARRAY);
        line++;
        if (json === '' || json === '\x1a') {
          fruitless += Math.max(text.length, CHARGE.blank);
          continue;
        }
        empty = false;
        const record = parseRecord(json, fields, origin);
        if (typeof record === 'string') {
          fruitless += Math.max(text.length, CHARGE.bad);
          onProblem({ path, line, cause: record, effect: 'record-skipped' });
          continue;
        }
        fruitless = 0;
        const earlier = seen.note(record.id, path, line);
        if (earlier) {
          const place = `line ${earlier.line}${earlier.path === path ? '' : ` of ${earlier.path}`}`;
          warn(`the id ${JSON.stringify(record.id)} is also on ${place}; this record replaces that one`, line);
        }
        yield record;
      }
    }
  } catch (error) {
    throw new Unreadable(`${causeOf(error)}; nothing from this line on was read`, line + 1);
  }
  if (empty) onProblem({ path, cause: 'holds no records', effect: 'warning' });
}
