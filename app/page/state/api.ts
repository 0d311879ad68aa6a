/** The page's calls of the HTTP API. */
import { useEffect, useState } from 'preact/hooks';
import type * as Api from '../../../common/api/types.js';
import { type Parameters, queryString } from './address.js';

export interface Answers {
  search: Api.SearchResult;
  concordance: Api.ConcordanceLine[];
  count: Api.CountResult;
  collocates: Api.CollocatesResult;
  show: Api.ShownDocument;
  stats: Api.IndexStats;
  plan: Api.IndexPlan;
}

export interface Failure {
  error: string;
  kind: string;
  place?: { from: number; to: number };
}

export interface Loaded<T> {
  /** While the next is loading, the last answer stays, so that the page does not flicker. */
  answer?: T;
  failure?: Failure;
  isLoading: boolean;
}

/** It lasts as long as the tab, and is never in the address. */
export const token = {
  get: (): string | null => sessionStorage.getItem('token'),
  set: (value: string): void => sessionStorage.setItem('token', value),
};

export const urlOf = (route: keyof Answers, parameters: Parameters = {}): string =>
  `api/${route}?${queryString(parameters)}`;

/** Fails with a `Failure`. */
export async function get(url: string, signal?: AbortSignal): Promise<Response> {
  const headers: HeadersInit = token.get() ? { authorization: `Bearer ${token.get()}` } : {};
  const lost = (): Promise<never> => Promise.reject({ error: 'the server cannot be reached', kind: 'unavailable' });
  const response = await fetch(url, { headers, signal }).catch(lost);
  if (response.ok) return response;
  throw await response.json().catch(lost);
}

export async function ask<Route extends keyof Answers>(
  route: Route,
  parameters: Parameters,
  signal?: AbortSignal,
): Promise<Answers[Route]> {
  return (await get(urlOf(route, parameters), signal)).json();
}

/** Loads again when `key` changes, and cancels what is then stale. */
export function useLoaded<T>(key: string, load: (signal: AbortSignal) => Promise<T>): Loaded<T> {
  const [done, setDone] = useState<{ key?: string; answer?: T; failure?: Failure }>({});
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    load(signal).then(
      (answer) => signal.aborted || setDone({ key, answer }),
      (failure) => signal.aborted || setDone({ key, failure: { error: 'the answer was cut off', ...failure } }),
    );
    return () => controller.abort();
  }, [key]);
  return { answer: done.answer, failure: done.failure, isLoading: done.key !== key };
}

export function useAnswer<Route extends keyof Answers>(
  route: Route,
  parameters: Parameters = {},
): Loaded<Answers[Route]> {
  return useLoaded(urlOf(route, parameters), (signal) => ask(route, parameters, signal));
}
