/**
 * Queries and their options on the wire. Protobuf would turn -1, 1.5 or NaN into some other valid integer, so the client
 * refuses those in the engine's words. Weights are doubles, and travel as they are.
 */

import { TrikeyError } from '../../common/api/errors.js';
import { checkOption, type IntegerOption } from '../../common/api/limits.js';
import type { ConcordanceOptions, MatchOptions, SearchOptions } from '../../common/api/types.js';
import type {
  ConcordanceRequest,
  ConcordanceRequest__Output,
} from '../../common/generated/trikey/v1/ConcordanceRequest.js';
import type { SearchRequest, SearchRequest__Output } from '../../common/generated/trikey/v1/SearchRequest.js';

export function checkGiven(option: IntegerOption, value: number | undefined): number | undefined {
  return value === undefined || value === null ? undefined : checkOption(option, value);
}

function encodeMatch(query: string, { within, ordered, exact, baseline }: MatchOptions) {
  if (typeof query !== 'string') throw new TrikeyError('invalid', 'the query must be a string');
  return {
    query: query.toWellFormed(),
    within: checkGiven('within', within),
    ordered,
    exact,
    baseline,
  };
}

export function encodeSearchRequest(query: string, options: SearchOptions): SearchRequest {
  return {
    ...encodeMatch(query, options),
    limit: checkGiven('limit', options.limit),
    offset: checkGiven('offset', options.offset),
    anywhere: options.anywhere,
    omitSnippets: !(options.snippets ?? true),
    explain: options.explain,
    weights: options.weights,
  };
}

export function decodeSearchOptions(request: SearchRequest__Output, signal: AbortSignal): SearchOptions {
  const { query: _, omitSnippets, weights, ...options } = request;
  return { ...options, snippets: !omitSnippets, weights: weights ?? undefined, signal };
}

export function encodeConcordanceRequest(query: string, options: ConcordanceOptions): ConcordanceRequest {
  return {
    ...encodeMatch(query, options),
    context: checkGiven('context', options.context),
  };
}

export function decodeConcordanceOptions(request: ConcordanceRequest__Output, signal: AbortSignal): ConcordanceOptions {
  const { query: _, ...options } = request;
  return { ...options, signal };
}
