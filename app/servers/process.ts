/** What every long-running command has: a log, metrics and probes, a gRPC listener, and an orderly stop. */
import { once } from 'node:events';
import type { ReadEngine } from '../../common/api/engine.js';
import { messageOf, type TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import { checkInteger } from '../../common/api/limits.js';
import type { Handler } from '../../common/grpc/handlers.js';
import { type Listener, listen } from '../../common/grpc/listen.js';
import { loadServerAccess } from '../../common/grpc/secrets.js';
import { serveEndpoint } from '../../common/metrics/endpoint.js';
import { Metrics } from '../../common/metrics/metrics.js';
import { pause } from '../../common/runtime/concurrency.js';
import { createLogger, type Logger, type LogLevel } from '../../common/telemetry/log.js';
import type { Observer } from '../../common/telemetry/observer.js';
import { gatedReads, type LoadLimits } from '../api/gated.js';
import type { WebListener } from '../http/listen.js';

export interface ServerFlags {
  host: string;
  port: number;
  metricsPort: number;
  /** Where the page and the HTTP API are served, if they are. */
  webPort?: number;
  readTokenFile?: string;
  writeTokenFile?: string;
  tlsCert?: string;
  tlsKey?: string;
  allowUnauthenticated?: boolean;
  graceSeconds: number;
  /** Only a router has it. */
  connectionSeconds?: number;
  logLevel: LogLevel;
  json?: boolean;
}

/** The line that `--json` prints when the process is ready. */
export interface ReadyLine {
  /** Absent for `trikey web`, which has no gRPC. */
  server?: string;
  metrics: string;
  web?: string;
}

const STARTING_POLL_MS = 20;
const POLL_MS = 250;
/** After calls have had their grace, this is for closing stores. */
const CLOSING_MS = 4000;

/** Aborts on SIGINT or SIGTERM, and when a parent that started this process with a channel to it dies. */
export function stopSignal(): AbortController {
  const controller = new AbortController();
  for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) process.on(event, () => controller.abort());
  process.channel?.unref();
  return controller;
}

export class ServerProcess {
  readonly log: Logger;
  readonly metrics = new Metrics();
  /** Set by the role: why the process should get no traffic, if it should not. */
  notReady: () => string | undefined = () => 'starting';
  private readonly flags: ServerFlags;
  private readonly stopping = stopSignal();
  private listener: Listener | undefined;
  private web: WebListener | undefined;
  private failure: TrikeyError | undefined;

  private constructor(role: string, name: string, flags: ServerFlags) {
    this.flags = flags;
    this.log = createLogger(role, name, flags.logLevel);
  }

  /** Runs `role` to its end. Stopping at any moment loses nothing, so a stop that drags on is cut short. */
  static async run(
    role: string,
    name: string,
    flags: ServerFlags,
    serve: (self: ServerProcess) => Promise<void>,
  ): Promise<void> {
    const self = new ServerProcess(role, name, flags);
    const { log, stopped } = self;
    const notReady = (): string | undefined => (stopped.aborted ? 'stopping' : self.notReady());
    const endpoint = await serveEndpoint(flags.host, flags.metricsPort, self.metrics.registry, notReady);
    stopped.addEventListener('abort', () => {
      log.info('stopping');
      self.listener?.setServing(false);
      setTimeout(
        () => process.exit(process.exitCode ?? (self.failure ? 1 : 0)),
        flags.graceSeconds * 1000 + CLOSING_MS,
      ).unref();
    });
    // What nothing waits for can do no harm by failing, while an exit would end every call under way.
    process.on('unhandledRejection', (error) => {
      log.error(
        { stack: error instanceof Error ? error.stack : undefined },
        `unhandled rejection: ${messageOf(error)}`,
      );
    });
    void self.reportReadiness(endpoint.url);
    try {
      await serve(self);
    } catch (error) {
      if (!stopped.aborted) self.fail(toTrikeyError(error));
    }
    await self.drain(0);
    endpoint.close();
    if (self.failure) throw self.failure;
  }

  get stopped(): AbortSignal {
    return this.stopping.signal;
  }

  readonly fail = (error: TrikeyError): void => {
    this.failure ??= error;
    this.stopping.abort();
  };

  /** Returns the address that was bound. */
  async listen(services: Handler[][]): Promise<string> {
    const { host, port, allowUnauthenticated, connectionSeconds } = this.flags;
    const access = loadServerAccess(this.flags);
    this.listener = await listen({
      host,
      port,
      services,
      access,
      allowUnauthenticated,
      log: this.log,
      onCall: this.metrics.onCall,
      connectionAgeMs: connectionSeconds
        ? 1000 * checkInteger('--connection-seconds', connectionSeconds, 0, 86_400)
        : undefined,
    });
    this.listener.setServing(false);
    return this.listener.address;
  }

  /** Serves the page and the HTTP API if `webPort` is given, and returns their URL. */
  async listenWeb(engine: ReadEngine, limits: LoadLimits, target: string[] = []): Promise<string | undefined> {
    const { host, webPort: port, allowUnauthenticated } = this.flags;
    if (port === undefined) return undefined;
    const { listenWeb } = await import('../http/listen.js');
    const options = { host, port, allowUnauthenticated, access: loadServerAccess(this.flags), log: this.log };
    this.web = await listenWeb(gatedReads(engine, limits), target, { ...options, onCall: this.metrics.onCall });
    return this.web.url;
  }

  async untilStopped(): Promise<void> {
    if (!this.stopped.aborted) await once(this.stopped, 'abort');
  }

  /** Takes no new calls, and gives those under way their grace. */
  async drain(graceMs = this.flags.graceSeconds * 1000): Promise<void> {
    await Promise.all([this.listener?.close(graceMs), this.web?.close(graceMs)]);
  }

  /** `observer`, with the coordinator's events also written to the log. */
  logged(observer: Observer): Observer {
    const { log } = this;
    return {
      ...observer,
      batchCommitted(event) {
        const { segment, documents, words, utilization, maxLoad } = event;
        log.info({ batch: segment, documents, words, utilization, maxLoad }, 'batch committed');
        observer.batchCommitted?.(event);
      },
      mergeCommitted(event) {
        log.info({ batch: event.segment, sources: event.segments, reclaimed: event.reclaimed }, 'merge committed');
        observer.mergeCommitted?.(event);
      },
      backgroundFailed(activity, error) {
        log.error({ kind: error.kind }, `a ${activity} failed: ${error.message}`);
        observer.backgroundFailed?.(activity, error);
      },
    };
  }

  private async reportReadiness(metrics: string): Promise<void> {
    while (!this.stopped.aborted && (!(this.listener ?? this.web) || this.notReady()))
      await pause(STARTING_POLL_MS, this.stopped);
    if (this.stopped.aborted) return;
    this.listener?.setServing(true);
    const ready: ReadyLine = { server: this.listener?.address, metrics, web: this.web?.url };
    this.log.info(ready, 'ready');
    if (this.flags.json) process.stdout.write(`${JSON.stringify(ready)}\n`);
    for (let wasReady = true; !this.stopped.aborted; await pause(POLL_MS, this.stopped)) {
      const obstacle = this.notReady();
      if (wasReady === !obstacle) continue;
      wasReady = !obstacle;
      this.listener?.setServing(wasReady);
      if (obstacle) this.log.warn(`not ready: ${obstacle}`);
      else this.log.info('ready again');
    }
  }
}
