/** Keeps other sites' pages, which run in the user's browser and so can reach loopback, away from the index. */
import type { IncomingMessage } from 'node:http';
import { TrikeyError } from '../../common/api/errors.js';
import { isLoopback } from '../../common/grpc/address.js';

export const SAFE_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

/** A name that someone else controls can be pointed at loopback, and their page then counts as of this origin. */
export function checkHost({ headers: { host = '' } }: IncomingMessage): void {
  const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/i.exec(host) ?? [];
  if (isLoopback(bracketed ?? plain ?? '')) return;
  throw new TrikeyError(
    'denied',
    'this server answers only to localhost and loopback addresses; use --host for others',
  );
}

export function checkOrigin({ headers }: IncomingMessage): void {
  const { origin, host, 'sec-fetch-site': site = 'none' } = headers;
  const isOwn = origin === undefined || (URL.canParse(origin) && new URL(origin).host === host);
  if (isOwn && (site === 'none' || site === 'same-origin')) return;
  throw new TrikeyError('denied', 'the API does not answer the pages of other sites');
}
