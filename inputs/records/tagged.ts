/** CoNLL-U and vertical files: a token on each line, with its tags beside it. They are put back into running text. */
import { LIMITS } from '../../common/api/limits.js';
import { SENTENCE_MARK } from '../../common/text/sentences.js';
import type { Content } from '../bytes/content.js';
import { readLines, TOO_LONG } from '../bytes/lines.js';
import { PlainText } from '../markup/plain-text.js';
import { XmlEntities } from '../markup/xml-entities.js';
import { type Draft, type Reporter, Unreadable } from '../model/contract.js';
import { typed } from '../model/values.js';

/** Tokenisers cut these off the word before, and those off the word after. */
const CLINGS_LEFT = /^(?:[,.;:!?…)\]}»”%]+|n['’]t|['’](?:s|ll|ve|re|d|m))$/i;
const CLINGS_RIGHT = /^(?:[([{«“„¿¡]|\p{L}+['’])$/u;
const ELIDED = /\p{L}['’]$/u;

/** The document being read, and those that are complete. */
class Documents {
  readonly done: Draft[] = [];
  text = new PlainText();
  private attributes: [string, string][] = [];
  private line = 1;
  private count = 0;
  private length = 0;

  begin(attributes: [string, string][], line: number): void {
    const isEmpty = this.text.parts.length === 0;
    if (!isEmpty) this.end(false);
    // An element that only wraps the next one adds its attributes to it.
    this.attributes = isEmpty
      ? [...attributes, ...this.attributes.filter(([name]) => !attributes.some(([own]) => own === name))]
      : attributes;
    this.line = line;
  }

  add(token: string): void {
    this.length += token.length + 1;
    if (this.length > LIMITS.documentBytes) throw new Unreadable('a document is over the limit of 256 MiB', this.line);
    this.text.add(token);
  }

  /** The file knows better than the punctuation does. */
  endSentence(): void {
    const { text } = this;
    if (text.parts.length === 0 || text.parts.at(-1) === SENTENCE_MARK) return;
    text.parts.push(SENTENCE_MARK);
    text.separate('\n');
  }

  /** A file of one document has that under its own name. */
  end(isLast: boolean): void {
    const own = (wanted: string): string | undefined => this.attributes.find(([name]) => name === wanted)?.[1];
    const isOnly = ++this.count === 1 && isLast;
    const fields = this.attributes.filter(([name]) => name !== 'title' && name !== 'id');
    this.done.push({
      text: this.text.parts.join(''),
      title: own('title'),
      fields: fields.map(([name, value]) => [name, typed(value)]),
      line: this.line,
      part: isOnly ? undefined : own('id') || this.count,
    });
    this.text = new PlainText();
    this.length = 0;
  }
}

type LineReader = (line: string, number: number) => void;

function conllu(documents: Documents, { warn }: Reporter): LineReader {
  /** The last of the words that the token before them stands for. */
  let covered = 0;
  let hasWarned = false;
  return (line, number) => {
    const [id, form, , , , , , , , misc = ''] = line.split(line.includes('\t') ? '\t' : / +/);
    if (line.trim() === '') {
      covered = 0;
      documents.endSentence();
    } else if (/^#\s*newdoc\b/.test(line)) documents.begin([['id', line.split('=').slice(1).join('=').trim()]], number);
    else if (/^#\s*newpar\b/.test(line)) documents.text.separate('\n\n');
    else if (/^\d+(-\d+)?$/.test(id.trim()) && form !== undefined) {
      const [first, last = first] = id.split('-').map(Number);
      if (first <= covered) return;
      covered = last;
      documents.add(misc.includes('SpaceAfter=No') ? form : `${form} `);
    } else if (!/^\s*(#|\d+\.\d+\s|\cZ)/.test(line) && !hasWarned) {
      hasWarned = true;
      warn('lines that are not CoNLL-U were left out', number);
    }
  };
}

function vertical(documents: Documents): LineReader {
  const entities = new XmlEntities('');
  let last = '';
  let isGlued = false;
  return (line, number) => {
    const { text } = documents;
    const [, closes, name, rest] = /^\s*<(\/?)([?!]|[\p{L}_][\w.:-]*)(.*)>\s*$/u.exec(line) ?? [];
    if (name === 'g') isGlued = true;
    else if (name === 's' || line.trim() === '') documents.endSentence();
    else if ((name === 'text' || name === 'doc') && !closes) {
      const attributes = [...rest.matchAll(/(?<=\s)([^\s=]+)=(?:"([^"]*)"|'([^']*)')/g)];
      documents.begin(
        attributes.map(([, key, double, single]) => [key, entities.expand(double ?? single)]),
        number,
      );
    } else if (name === 'p' || name === 'head' || name === 'div' || name === 'u') text.separate('\n\n');
    else if (!name) {
      const token = entities.expand(line.split('\t')[0].trim());
      // A plural's apostrophe, as in dogs', joins nothing.
      const clings = CLINGS_RIGHT.test(last) && !(ELIDED.test(last) && !/^[aehiouyà-ÿ]/i.test(token));
      if (!isGlued && !clings && !CLINGS_LEFT.test(token)) text.separate(' ');
      documents.add(token);
      [last, isGlued] = [token, false];
    }
  };
}

export async function* readTagged(
  format: 'conllu' | 'vertical',
  content: Content,
  settled: string | undefined,
  report: Reporter,
): AsyncGenerator<Draft> {
  const documents = new Documents();
  const read = format === 'conllu' ? conllu(documents, report) : vertical(documents);
  let number = 0;
  for await (const lines of readLines(content, settled, report.warn)) {
    if (lines === TOO_LONG) throw new Unreadable('a line is over the limit of 256 MiB', number + 1);
    for (const line of lines) read(line.replace(/\r+$/, ''), ++number);
    yield* documents.done.splice(0);
  }
  documents.end(true);
  yield* documents.done;
}
