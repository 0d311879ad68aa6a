/** The engine's messages name options and methods as the library does. In a terminal they are flags and commands. */
import { flagOf } from '../../common/api/options.js';

/** A quoted string is a user's own text, and is passed over. */
const NAMES = /"(?:[^"\\]|\\.)*"|`reindex`(?: with(?= `))?|(?<=^|[ (])`([a-z][A-Za-z]*)`/g;

export function withFlagNames(message: string): string {
  return message.replace(NAMES, (found, name?: string) => {
    if (name === undefined) return found.startsWith('"') ? found : 'trikey reindex';
    return name === 'connect' ? '--server' : flagOf(name);
  });
}
