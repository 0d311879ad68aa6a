import { readFileSync } from 'node:fs';
import { codeOf, messageOf, TrikeyError } from '../api/errors.js';

/**
 * The content of `file`, or else `value` (that of a variable), without its line end; undefined when neither is given.
 * An empty secret is refused, so that a failed mount or an unset variable does not open a server. `name` is how errors
 * refer to it.
 */
export function readSecret(name: string, source: { file?: string; value?: string }): string | undefined {
  const { file, value } = source;
  const secret = file === undefined ? value : readNamedFile(name, file);
  if (secret?.trim() === '') {
    throw new TrikeyError('invalid', `the ${name}${file === undefined ? '' : ` in ${file}`} is empty`);
  }
  return secret?.replace(/[\r\n]+$/, '');
}

function readNamedFile(name: string, file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    const kind = codeOf(error) === 'ENOENT' ? 'not-found' : 'io';
    throw new TrikeyError(kind, `cannot read the ${name}: ${messageOf(error)}`, { cause: error });
  }
}
