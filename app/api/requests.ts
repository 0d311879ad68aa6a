/** Protobuf would turn -1, 1.5 or NaN into some other valid integer, so the client refuses those in the engine's words. */

import { TrikeyError } from '../../common/api/errors.js';
import { checkConditions } from '../../common/api/fields.js';
import { checkOption, type IntegerOption } from '../../common/api/limits.js';
import { applySettings, DEFAULT_SETTINGS } from '../../common/api/settings.js';
import type { BuildOptions } from '../../common/api/types.js';
import type { Sent } from '../../common/grpc/protos.js';
import { encode, type Public } from './messages.js';

/** A record, so that the compiler asks for every option that the engine checks. */
const INTEGERS: Record<IntegerOption, true> = {
  within: true,
  limit: true,
  offset: true,
  context: true,
  batchWords: true,
};

function checkIntegers<Request extends object>(request: Request): Request {
  for (const [name, value] of Object.entries(request)) if (name in INTEGERS) checkOption(name as IntegerOption, value);
  return request;
}

export function encodeQuery<Name extends keyof Public & `${string}Request`>(
  name: Name,
  query: string,
  options: Omit<Public[Name], 'query'>,
): Sent<Name> {
  if (typeof query !== 'string') throw new TrikeyError('invalid', 'the query must be a string');
  if ('where' in options) checkConditions(options.where ?? []);
  return checkIntegers({ ...encode(name, options as Public[Name]), query: query.toWellFormed() });
}

export function encodeBuildOptions(options: BuildOptions): Sent<'BuildOptions'> {
  applySettings(DEFAULT_SETTINGS, options.settings);
  return checkIntegers(encode('BuildOptions', options));
}
