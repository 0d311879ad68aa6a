/** Protobuf would turn -1, 1.5 or NaN into some other valid integer, so the client refuses those in the engine's words. */

import { TrikeyError } from '../../common/api/errors.js';
import { checkConditions, checkStrings } from '../../common/api/fields.js';
import { checkOption, type IntegerOption, isIntegerOption } from '../../common/api/limits.js';
import { applySettings, DEFAULT_SETTINGS } from '../../common/api/settings.js';
import type { BuildOptions } from '../../common/api/types.js';
import type { Sent } from '../../common/grpc/protos.js';
import { encode, type Public } from './messages.js';

/** Which rule an option has, where that is not the one of its own name. */
type Rules = Partial<Record<string, IntegerOption>>;

function checkIntegers<Request extends object>(request: Request, rules: Rules = {}): Request {
  for (const [name, value] of Object.entries(request))
    if (isIntegerOption(name)) checkOption(rules[name] ?? name, value);
  return request;
}

export function encodeQuery<Name extends keyof Public & `${string}Request`>(
  name: Name,
  query: string,
  options: Omit<Public[Name], 'query'>,
  rules?: Rules,
): Sent<Name> {
  if (typeof query !== 'string') throw new TrikeyError('invalid', 'the query must be a string');
  if ('where' in options) checkConditions(options.where ?? []);
  if ('against' in options) checkConditions(options.against ?? [], 'against');
  if ('having' in options) checkConditions(options.having ?? [], 'having');
  if ('by' in options) checkStrings('by', options.by ?? []);
  return checkIntegers({ ...encode(name, options as Public[Name]), query: query.toWellFormed() }, rules);
}

export function encodeBuildOptions(options: BuildOptions): Sent<'BuildOptions'> {
  applySettings(DEFAULT_SETTINGS, options.settings);
  return checkIntegers(encode('BuildOptions', options));
}
