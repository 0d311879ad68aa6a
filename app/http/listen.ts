import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ReadEngine } from '../../common/api/engine.js';
import { isLoopback, joinAddress } from '../../common/grpc/address.js';
import { bind, checkAccess, type ListenOptions } from '../../common/grpc/listen.js';
import { responderOf } from './respond.js';

/** Room for a query of 4,096 characters of any script, with its conditions. */
const MAX_HEADER_BYTES = 2 ** 18;
/** A client that neither sends nor reads for this long, while nothing is computed for it, gives up its place. */
const IDLE_MS = 120_000;

export interface WebListener {
  url: string;
  close(graceMs: number): Promise<void>;
}

/** Serves the page and the HTTP API, by the same rules of access as gRPC. */
export async function listenWeb(
  engine: ReadEngine,
  target: string[],
  options: Omit<ListenOptions, 'services'>,
): Promise<WebListener> {
  const { host, access: { tls } = {}, log, onCall } = options;
  const keyring = checkAccess(options);
  const respond = responderOf({ engine, keyring, isLoopback: isLoopback(host), target, log, onCall });
  const settings = { maxHeaderSize: MAX_HEADER_BYTES, noDelay: true };
  const make = () => {
    const server = tls
      ? createSecureServer({ ...settings, cert: Buffer.from(tls.cert), key: Buffer.from(tls.key) }, respond)
      : createServer(settings, respond);
    server.on('request', (_, response) =>
      response.on('timeout', () => response.writableNeedDrain && response.destroy()),
    );
    return server.setTimeout(IDLE_MS);
  };
  const { servers, port } = await bind(host, options.port, make);
  // No browser can open the address that stands for all.
  const shown = /^(0\.0\.0\.0|::)$/.test(host) ? 'localhost' : host;
  return {
    url: `${tls ? 'https' : 'http'}://${joinAddress(shown, port)}/`,
    async close(graceMs) {
      const closed = Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
      await Promise.race([closed, sleep(graceMs, undefined, { ref: false })]);
      for (const server of servers) server.closeAllConnections();
    },
  };
}
