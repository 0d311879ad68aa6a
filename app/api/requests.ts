/** Protobuf would turn -1, 1.5 or NaN into some other valid integer, so the client refuses those in the engine's words. */

import { TrikeyError } from '../../common/api/errors.js';
import { checkBatchWords } from '../../common/api/limits.js';
import { checkOptions, pickOptions, type ReadCall } from '../../common/api/options.js';
import { applySettings, DEFAULT_SETTINGS } from '../../common/api/settings.js';
import type { BuildOptions } from '../../common/api/types.js';
import type { Sent } from '../../common/grpc/protos.js';
import { encode } from './messages.js';

type RequestOf<Call extends ReadCall> = `${Capitalize<Call>}Request`;

/** `subject` is the query, or for `show` the id. */
export function encodeRead<Call extends ReadCall>(call: Call, subject: string, options: object): Sent<RequestOf<Call>> {
  const key = call === 'show' ? 'id' : 'query';
  if (typeof subject !== 'string') throw new TrikeyError('invalid', `the ${key} must be a string`);
  const given = pickOptions(call, options);
  checkOptions(call, given);
  const request: Record<string, unknown> = { ...given, [key]: subject.toWellFormed() };
  if (typeof request.query === 'string') request.query = request.query.toWellFormed();
  const name = `${call[0].toUpperCase()}${call.slice(1)}Request` as RequestOf<Call>;
  return encode(name, request as never);
}

export function encodeBuildOptions(options: BuildOptions): Sent<'BuildOptions'> {
  applySettings(DEFAULT_SETTINGS, options.settings);
  checkBatchWords(options.batchWords ?? 1);
  return encode('BuildOptions', options);
}
