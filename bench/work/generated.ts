/** Generated input that is extreme in one way. */
import { closeSync, openSync, writeSync } from 'node:fs';
import type { Corpus } from './corpus.js';
import { readDocuments } from './document-file.js';

const WRITE_CHARACTERS = 2 ** 20;
const LINE_WORDS = 6;

export function writeTexts(file: string, texts: Iterable<string>): string {
  const descriptor = openSync(file, 'w');
  let held = '';
  for (const text of texts) {
    held += text;
    if (held.length < WRITE_CHARACTERS) continue;
    writeSync(descriptor, held);
    held = '';
  }
  writeSync(descriptor, held);
  closeSync(descriptor);
  return file;
}

export function* oneWord(word: string, times: number): Generator<string> {
  for (let i = 0; i < times; i++) yield `${word} `;
}

/** Strings of letters, so that each is also given to the lemmatiser. */
export function* distinctWords(count: number): Generator<string> {
  const letter = (digit: string): string => String.fromCharCode(97 + Number.parseInt(digit, 26));
  for (let i = 0; i < count; i++) yield `${(26 ** 5 + i * 61).toString(26).replace(/./g, letter)} `;
}

/** The corpus's documents again and again, up to a size as UTF-8. */
export function* corpusText({ file }: Corpus, bytes: number): Generator<string> {
  let left = bytes;
  for (const { text } of readDocuments(file, Number.POSITIVE_INFINITY)) {
    const own = Buffer.from(`${text}\n`);
    yield own.length < left ? own.toString() : own.toString('utf8', 0, Math.max(0, own.lastIndexOf(' ', left - 1)));
    left -= own.length;
    if (left <= 0) return;
  }
}

/** JSON Lines of six words each, which follow one another in the corpus. Ids are in no order. */
export function* oneLineRecords({ words: { tokens, forms, length } }: Corpus, count: number): Generator<string> {
  for (let i = 0, at = 0; i < count; i++, at = (at + LINE_WORDS) % (length - LINE_WORDS)) {
    const text = Array.from(tokens.subarray(at, at + LINE_WORDS), (form) => forms[form]).join(' ');
    yield `${JSON.stringify({ id: recordId(i), text })}\n`;
  }
}

export function recordId(record: number): string {
  return (Math.imul(record, 0x9e3779b1) >>> 0).toString(36);
}
