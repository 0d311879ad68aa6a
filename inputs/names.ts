import { isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { sep } from 'node:path';
import { codeOf } from '../common/api/errors.js';

/** A file name as text. If it is not UTF-8, each byte outside ASCII and each `%` is written `%XX`, so none collide. */
export function nameToText(name: Buffer): string {
  if (isUtf8(name)) return name.toString();
  return name
    .toString('latin1')
    .replace(/[%\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

function textToName(text: string): Buffer {
  const bytes = text.replace(/%([0-9A-F]{2})/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  const name = Buffer.from(bytes, 'latin1');
  return nameToText(name) === text ? name : Buffer.from(text);
}

function isMissing(location: string | Buffer): boolean {
  try {
    statSync(location);
    return false;
  } catch (error) {
    return ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(String(codeOf(error)));
  }
}

/** Whether the file behind a document's `source` is certainly gone. One that merely cannot be reached is not. */
export function isSourceGone(source: string): boolean {
  if (!isMissing(source)) return false;
  const names = source.split(sep).map((part) => textToName(part).toString('latin1'));
  return isMissing(Buffer.from(names.join(sep), 'latin1'));
}
