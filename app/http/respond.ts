/** The life of one HTTP request. */

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import type { ReadEngine } from '../../common/api/engine.js';
import { type ErrorKind, TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import type { Keyring } from '../../common/grpc/access.js';
import { REQUEST_ID_HEADER, requestIdOf, setDeadline } from '../../common/grpc/call-context.js';
import { type CallReporting, reportCall } from '../../common/grpc/dispatch.js';
import { withRequestId } from '../../common/telemetry/request-id.js';
import { placeOf } from '../../engine/syntax/syntax.js';
import { checkHost, checkOrigin, SAFE_HEADERS } from './guard.js';
import { describeApi } from './openapi.js';
import { type Body, ROUTES, type Route } from './routes.js';

export interface Site extends CallReporting {
  engine: ReadEngine;
  keyring: Keyring;
  isLoopback: boolean;
  /** The flags by which a command reaches the same index, for the page to show. */
  target: string[];
}

const JSON_TYPE = 'application/json; charset=utf-8';
const WRITE_CHARACTERS = 32_768;
const PAGE_FILES = {
  '/': ['index.html', 'text/html; charset=utf-8'],
  '/main.js': ['main.js', 'text/javascript; charset=utf-8'],
  '/main.css': ['main.css', 'text/css; charset=utf-8'],
  '/icon.svg': ['icon.svg', 'image/svg+xml'],
};

const STATUSES: Record<ErrorKind, number> = {
  invalid: 400,
  limit: 400,
  unauthenticated: 401,
  denied: 403,
  'not-found': 404,
  conflict: 409,
  incompatible: 409,
  locked: 409,
  overloaded: 429,
  cancelled: 499,
  corrupt: 500,
  internal: 500,
  io: 500,
  unavailable: 503,
  timeout: 504,
};

/** After the head has gone, only a broken connection tells the client that the body is not whole. */
function refuse(response: ServerResponse, { kind, message }: TrikeyError, status = STATUSES[kind]): void {
  if (response.headersSent) return void response.destroy();
  response.removeHeader('content-disposition');
  response.writeHead(status, { 'content-type': JSON_TYPE, ...(status === 401 && { 'www-authenticate': 'Bearer' }) });
  response.end(JSON.stringify({ error: message, kind, place: placeOf(message) }));
}

/** No faster than the client reads. */
async function send(
  { isCsv, pieces }: Body,
  name: string,
  response: ServerResponse,
  signal: AbortSignal,
): Promise<void> {
  response.setHeader('content-type', isCsv ? 'text/csv; charset=utf-8' : JSON_TYPE);
  if (isCsv) response.setHeader('content-disposition', `attachment; filename="${name}.csv"`);
  let unsent = '';
  for await (const piece of pieces) {
    unsent += piece;
    if (unsent.length < WRITE_CHARACTERS) continue;
    if (!response.write(unsent)) await once(response, 'drain', { signal }).catch(() => Promise.reject(signal.reason));
    unsent = '';
  }
  response.end(unsent);
}

async function call(
  site: Site,
  route: Route,
  url: URL,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const started = performance.now();
  const controller = new AbortController();
  const cancel = (): void => controller.abort(new TrikeyError('cancelled', 'the caller cancelled'));
  response.once('close', cancel);
  let timer: NodeJS.Timeout | undefined;
  let failure: TrikeyError | undefined;
  try {
    site.keyring.demand('read', request.headers.authorization, request.headers.host ?? '');
    const { timeoutMs, answer } = route.parse(url.searchParams);
    if (timeoutMs) {
      setDeadline(controller.signal, Date.now() + timeoutMs);
      timer = setTimeout(() => controller.abort(new TrikeyError('timeout', 'the deadline passed')), timeoutMs);
    }
    await send(await answer(site.engine, controller.signal), route.method.toLowerCase(), response, controller.signal);
  } catch (error) {
    failure = toTrikeyError(error);
    refuse(response, failure);
  }
  clearTimeout(timer);
  reportCall(site, route.method, performance.now() - started, request.socket.remoteAddress ?? 'unknown', failure);
}

/** The page's files hold nothing of the index, and need no token. */
export function responderOf(site: Site): RequestListener {
  const files = new Map<string, [body: Buffer | string, type: string]>();
  for (const [path, [name, type]] of Object.entries(PAGE_FILES)) {
    files.set(path, [readFileSync(createRequire(import.meta.url).resolve(`#page/${name}`)), type]);
  }
  files.set('/api/openapi.json', [JSON.stringify(describeApi()), JSON_TYPE]);
  files.set('/target.json', [JSON.stringify(site.target), JSON_TYPE]);

  function respond(request: IncomingMessage, response: ServerResponse): void {
    if (site.isLoopback) checkHost(request);
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      response.setHeader('allow', 'GET, HEAD');
      refuse(response, new TrikeyError('invalid', 'this API only reads; use GET'), 405);
      return;
    }
    if (!request.url?.startsWith('/')) throw new TrikeyError('invalid', 'the request names no path');
    const url = new URL(`http://host${request.url}`);
    // A link from anywhere may open the page.
    if (url.pathname !== '/') checkOrigin(request);
    const [body, type] = files.get(url.pathname) ?? [];
    if (type) return void response.writeHead(200, { 'content-type': type }).end(body);
    const [, name = ''] = /^\/api\/(\w+)$/.exec(url.pathname) ?? [];
    if (!Object.hasOwn(ROUTES, name))
      throw new TrikeyError('not-found', 'there is no such route; see /api/openapi.json');
    const id = requestIdOf(request.headers[REQUEST_ID_HEADER]);
    void withRequestId(id, () => call(site, ROUTES[name], url, request, response));
  }

  return (request, response) => {
    for (const [name, value] of Object.entries(SAFE_HEADERS)) response.setHeader(name, value);
    try {
      respond(request, response);
    } catch (error) {
      refuse(response, toTrikeyError(error));
    }
  };
}
