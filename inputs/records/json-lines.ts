import { LIMITS } from '../../common/api/limits.js';
import type { Content } from '../bytes/content.js';
import { readLines, TOO_LONG } from '../bytes/lines.js';
import { causeOf, type Draft, type Reporter, Unreadable } from '../model/contract.js';
import { parseRecord, type RecordFields } from './record.js';

const OVER_LIMIT = 'the record is over the limit of 256 MiB';

/**
 * A small gzip file can expand without end into lines that hold nothing. Each blank or bad line is charged at least
 * these many bytes, and the file is given up once the charge since the last good record passes the document limit.
 */
const CHARGE = { blank: 64, bad: 4096 };

export async function* readJsonLines(
  content: Content,
  settled: string | undefined,
  fields: RecordFields,
  { warn, skip }: Reporter,
): AsyncGenerator<Draft> {
  let line = 0;
  let empty = true;
  let fruitless = 0;
  try {
    for await (const lines of readLines(content, settled, warn)) {
      if (lines === TOO_LONG) {
        // The only way to the next line of a gzip file is through all of this one.
        if (content.compressed) throw new Unreadable(OVER_LIMIT);
        empty = false;
        skip(OVER_LIMIT, ++line);
        continue;
      }
      for (const text of lines) {
        if (content.compressed && fruitless > LIMITS.documentBytes) {
          throw new Unreadable('the gzip data keeps expanding without a usable record');
        }
        // `trim` also removes the byte-order marks that joined files carry; DOS tools end a file with Ctrl-Z.
        const json = text.trim();
        line++;
        if (json === '' || json === '\x1a') {
          fruitless += Math.max(text.length, CHARGE.blank);
          continue;
        }
        empty = false;
        const record = parseRecord(json, fields);
        if (typeof record === 'string') {
          fruitless += Math.max(text.length, CHARGE.bad);
          skip(record, line);
          continue;
        }
        fruitless = 0;
        record.line = line;
        yield record;
      }
    }
  } catch (error) {
    throw new Unreadable(`${causeOf(error)}; nothing from this line on was read`, line + 1);
  }
  if (empty) warn('holds no records');
}
