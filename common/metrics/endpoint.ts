/** The HTTP side of a server: /metrics, /healthz and /readyz. It holds no text and no secret, and needs no token. */
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Registry } from 'prom-client';
import { codeOf, messageOf, TrikeyError } from '../api/errors.js';
import { checkInteger } from '../api/limits.js';
import { joinAddress } from '../grpc/address.js';

export interface Endpoint {
  /** The URL of /metrics. */
  url: string;
  close(): void;
}

function reply(response: ServerResponse, status: number, body: string, type = 'text/plain; charset=utf-8'): void {
  response.writeHead(status, { 'content-type': type }).end(body);
}

/** `notReady` gives the reason why the process should get no traffic, if there is one. */
export async function serveEndpoint(
  host: string,
  port: number,
  registry: Registry,
  notReady: () => string | undefined,
): Promise<Endpoint> {
  const server = createServer((request, response) => {
    const path = request.url?.split('?')[0];
    if (path === '/healthz') return reply(response, 200, 'ok\n');
    if (path === '/readyz') return reply(response, notReady() ? 503 : 200, `${notReady() ?? 'ok'}\n`);
    if (path !== '/metrics') return reply(response, 404, 'try /metrics, /healthz or /readyz\n');
    registry.metrics().then(
      (text) => reply(response, 200, text, registry.contentType),
      (error) => reply(response, 500, `${messageOf(error)}\n`),
    );
  });
  server.listen(checkInteger('--metrics-port', port, 0, 65_535), host);
  await once(server, 'listening').catch((error) => {
    const cause =
      codeOf(error) === 'EADDRINUSE' ? 'the port is in use; choose another --metrics-port' : messageOf(error);
    throw new TrikeyError('io', `cannot serve metrics on ${joinAddress(host, port)}: ${cause}`);
  });
  return {
    url: `http://${joinAddress(host, (server.address() as AddressInfo).port)}/metrics`,
    close: () => server.close().closeAllConnections(),
  };
}
