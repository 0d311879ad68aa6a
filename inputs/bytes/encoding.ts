import { isAscii, isUtf8, transcode } from 'node:buffer';
import { TrikeyError } from '../../common/api/errors.js';
import type { Warn } from '../model/contract.js';
import { type Guess, guessCodePage } from './code-page.js';
import { encodingByMark, isDamagedUtf8, unmarkedUtf16 } from './unicode.js';

/** Node's own TextDecoder will not do for decoding: some versions read Windows-1252 as Latin-1. */
const loadIconv = async () => (await import('iconv-lite')).default;

/** The name to decode by, if the label is known. As in browsers, `latin1` and `ascii` mean Windows-1252. */
async function encodingOf(label: string): Promise<string | undefined> {
  const name = label.trim().toLowerCase().replaceAll('_', '-');
  if (/^utf-?8(-sig|-bom)?$/.test(name)) return 'utf-8';
  const wide = /^utf-?(16|32)-?(le|be)?$/.exec(name);
  if (wide) return `utf-${wide[1]}${wide[2] ?? ''}`;
  let standard = name;
  try {
    standard = new TextDecoder(name).encoding.replace(/^x-/, '');
  } catch {
    // Not a label of the web; iconv knows more.
  }
  // iconv also takes these, which are not encodings of text.
  if (/^(base64|hex|binary)$/.test(standard)) return undefined;
  return (await loadIconv()).encodingExists(standard) ? standard : undefined;
}

export async function checkEncoding(label: string): Promise<string> {
  const encoding = await encodingOf(label);
  if (encoding) return encoding;
  const known = 'utf-8, utf-16le, utf-16be, windows-1251, koi8-r, cp866 or windows-1252';
  throw new TrikeyError('invalid', `unknown encoding ${JSON.stringify(label)}; use a name such as ${known}`);
}

export const isWide = (encoding: string | undefined): boolean => /^utf-(16|32)/.test(encoding ?? '');

/** The encoding, where the start of a file or the user's choice settles it. A byte-order mark outranks the choice. */
export function settledEncoding(head: Buffer, chosen: string | undefined): string | undefined {
  const marked = encodingByMark(head);
  if (marked) return marked;
  if (chosen === 'utf-16') return unmarkedUtf16(head) ?? 'utf-16le';
  return chosen ?? unmarkedUtf16(head);
}

/** On Russian text, going through UTF-16 is three times as fast as `toString`. Its scratch buffer bounds the size. */
export function decodeValidUtf8(bytes: Buffer): string {
  const start = encodingByMark(bytes) === 'utf-8' ? 3 : 0;
  const body = bytes.subarray(start);
  if (isAscii(body)) return body.toString('latin1');
  if (body.length < 1024 || body.length > 2 ** 25) return body.toString();
  return transcode(body, 'utf8', 'utf16le').toString('utf16le');
}

/** Drops a byte-order mark, and puts U+FFFD for what does not decode. */
export async function decode(bytes: Buffer, encoding: string): Promise<string> {
  let text: string;
  if (encoding === 'utf-8') text = bytes.toString();
  else text = (await loadIconv()).decode(bytes, encoding).toWellFormed();
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

export async function* transcodeToUtf8(chunks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const decoder = (await loadIconv()).getDecoder(encoding);
  let held = '';
  for await (const chunk of chunks) {
    const text = held + decoder.write(chunk);
    // The first half of a surrogate pair waits for the second.
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield Buffer.from(held ? text.slice(0, -1) : text);
  }
  yield Buffer.from(held + (decoder.end() ?? ''));
}

/** The encoding of bytes that are not valid UTF-8. */
export async function guessEncoding(bytes: Buffer): Promise<Guess> {
  return isDamagedUtf8(bytes) ? { encoding: 'utf-8', doubtful: false } : guessCodePage(bytes);
}

export const doubtAbout = (encoding: string): string =>
  `the encoding is unclear; read as ${encoding} (set \`encoding\` if that is wrong)`;

export const damageIn = (encoding: string): string =>
  `bytes that are not valid ${encoding} were replaced with U+FFFD (set \`encoding\` if the encoding is another)`;

function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

async function encodingOfInvalidUtf8(bytes: Buffer, declared: string | undefined, warn: Warn): Promise<string> {
  if (declared !== undefined) {
    const encoding = await encodingOf(declared);
    if (!encoding) warn(`declares the unknown encoding ${JSON.stringify(declared)}, so the encoding was guessed`);
    // A declaration of Unicode has just been disproved, or at least put in doubt, by the bytes.
    else if (!encoding.startsWith('utf-')) return encoding;
  }
  const { encoding, doubtful } = await guessEncoding(bytes);
  if (doubtful && encoding !== 'utf-8') warn(doubtAbout(encoding));
  return encoding;
}

/**
 * Decodes a whole text. Valid UTF-8 outranks `declared`, since other encodings are practically never valid UTF-8,
 * while files that were converted and kept their old declaration are common.
 */
export async function decodeText(
  bytes: Buffer,
  { settled, declared }: { settled?: string; declared?: string },
  warn: Warn,
): Promise<string> {
  const valid = isUtf8(bytes);
  if (valid && (settled ?? 'utf-8') === 'utf-8') return decodeValidUtf8(bytes);
  const encoding = settled ?? (await encodingOfInvalidUtf8(bytes, declared, warn));
  if (valid && !isWide(encoding) && !isAscii(bytes)) warn(`looks like UTF-8, but was read as ${encoding} as asked`);
  const text = await decode(bytes, encoding);
  const damage = text.indexOf('\ufffd');
  if (damage >= 0) warn(damageIn(encoding), lineAt(text, damage));
  return text;
}
