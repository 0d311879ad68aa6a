/** A JSON array of records, one object, or several one after another. Each record is parsed alone, so a bad one costs no other. */
import { LIMITS } from '../../common/api/limits.js';
import type { Content } from '../bytes/content.js';
import { readLines, TOO_LONG } from '../bytes/lines.js';
import { type Draft, type Reporter, Unreadable } from '../model/contract.js';
import { isObject, type JsonObject } from '../model/values.js';
import { exactly, hasText, parseObject, type RecordFields, recordOf } from './record.js';

interface Value {
  json: string;
  line: number;
  isInArray: boolean;
}

/** Finds where the values at the top, or in an array at the top, start and end. */
class Splitter {
  private depth = 0;
  private isInArray = false;
  private isInString = false;
  private open: { lines: string[]; line: number; length: number } | undefined;

  *add(text: string, line: number): Generator<Value> {
    const token = /\\.|["[\]{},]|(?<![^\s[\]{},])[^\s"[\]{},]/g;
    let from = 0;
    for (let at = 0; at < text.length; ) {
      const pattern = this.isInString ? STRING_TOKEN : token;
      pattern.lastIndex = at;
      const found = pattern.exec(text);
      if (!found) break;
      const [sign] = found;
      at = pattern.lastIndex;
      if (!this.open && !this.isInString) {
        if (sign === ',' || sign === '\x1a') continue;
        if (sign === (this.isInArray ? ']' : '[')) {
          this.isInArray = !this.isInArray;
          continue;
        }
        this.open = { lines: [], line, length: 0 };
        from = found.index;
      }
      const endsScalar = this.depth === 0 && (sign === ',' || sign === ']');
      if (endsScalar) at = found.index;
      if (sign === '"') this.isInString = !this.isInString;
      else if (sign === '{' || sign === '[') this.depth++;
      if (endsScalar && found.index === from && this.open?.lines.length === 0) at++;
      if (endsScalar || ((sign === '}' || sign === ']') && --this.depth <= 0)) yield* this.end(text.slice(from, at));
    }
    if (!this.open) return;
    this.open.lines.push(text.slice(from));
    this.open.length += text.length - from;
    if (this.open.length > LIMITS.documentBytes)
      throw new Unreadable('the record is over the limit of 256 MiB', this.open.line);
  }

  *end(rest = ''): Generator<Value> {
    const { open, isInArray } = this;
    this.open = undefined;
    this.depth = 0;
    if (open) yield { json: [...open.lines, rest].join('\n'), line: open.line, isInArray };
  }
}

const STRING_TOKEN = /\\.|"/g;

/** Where an object, such as an API's answer, only wraps its records. */
function wrappedIn(object: JsonObject, fields: RecordFields): string | undefined {
  return Object.keys(object).find((name) => {
    const list = object[name];
    return Array.isArray(list) && list.some((item) => isObject(item) && hasText(item, fields));
  });
}

export async function* readJson(
  content: Content,
  settled: string | undefined,
  fields: RecordFields,
  report: Reporter,
): AsyncGenerator<Draft> {
  const splitter = new Splitter();
  let count = 0;
  function* drafts(values: Iterable<Value>): Generator<Draft> {
    for (const { json, line, isInArray } of values) {
      const object = parseObject(json, 'record');
      const isBare = typeof object !== 'string' && !isInArray && !hasText(object, fields);
      const list = isBare ? wrappedIn(object, fields) : undefined;
      if (isBare && !list && count === 0) {
        report.warn(`${recordOf(object, () => object, fields)}; the file was read as plain text`, line);
        count++;
        yield { text: json };
        continue;
      }
      const exact = exactly(json);
      const records = list ? ((object as JsonObject)[list] as unknown[]) : [object];
      for (const [i, record] of records.entries()) {
        const isWhole = ++count === 1 && !isInArray && !list;
        const exactRecord = (): unknown => (list ? (exact()[list] as unknown[])[i] : exact());
        const draft = isObject(record)
          ? recordOf(record, exactRecord, fields, true)
          : list
            ? 'not an object'
            : String(record);
        if (typeof draft === 'string') report.skip(draft, line);
        else yield { ...draft, line, part: isWhole ? undefined : count };
      }
    }
  }
  let line = 0;
  for await (const lines of readLines(content, settled, report.warn)) {
    if (lines === TOO_LONG)
      throw new Unreadable("a line is over the limit of 256 MiB (jq -c '.[]' gives each record its own)", line + 1);
    for (const text of lines) yield* drafts(splitter.add(text, ++line));
  }
  yield* drafts(splitter.end());
}
