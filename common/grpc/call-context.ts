/** What travels from an incoming call to the calls made on its behalf. */

import { randomUUID } from 'node:crypto';

export const REQUEST_ID_HEADER = 'x-request-id';

/** The caller's request id if it is safe to log and to pass on, or else a new one. */
export function requestIdOf(id: unknown): string {
  return typeof id === 'string' && /^[\w.:/+=-]{1,128}$/.test(id) ? id : randomUUID();
}

/** The engine knows only signals, so a deadline rides on its call's signal. In milliseconds since the epoch. */
const deadlines = new WeakMap<AbortSignal, number>();

export function setDeadline(signal: AbortSignal, deadline: number): void {
  if (deadline !== Infinity) deadlines.set(signal, deadline);
}

export function deadlineOf(signal: AbortSignal | undefined): number {
  return (signal && deadlines.get(signal)) ?? Infinity;
}
