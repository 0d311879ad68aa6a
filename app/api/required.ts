import { TrikeyError } from '../../common/api/errors.js';

/** Protobuf lets any part of a response be absent. This is for those that a Trikey server always sends. */
export function required<T>(part: T | null | undefined, name: string): T {
  if (part === null || part === undefined) throw new TrikeyError('internal', `the server's answer has no ${name}`);
  return part;
}
