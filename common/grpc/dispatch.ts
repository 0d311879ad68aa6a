import { type ErrorKind, TrikeyError, toTrikeyError } from '../api/errors.js';
import type { Logger } from '../telemetry/log.js';
import { withRequestId } from '../telemetry/request-id.js';
import type { Keyring } from './access.js';
import { REQUEST_ID_HEADER, requestIdOf, setDeadline } from './call-context.js';
import type { Handler, IncomingCall } from './handlers.js';
import { toStatus } from './status.js';

/** Hears of each finished call. `method` is a bare name, such as `Search`. */
export type CallObserver = (method: string, outcome: 'ok' | ErrorKind, seconds: number) => void;

/** A caller that runs out of time cancels, and by this side's clock that can come a little before the deadline. */
const DEADLINE_SLACK_MS = 10;

const LOG_LEVELS: Partial<Record<ErrorKind, 'warn' | 'error'>> = {
  internal: 'error',
  io: 'error',
  corrupt: 'error',
  unavailable: 'warn',
  unauthenticated: 'warn',
  denied: 'warn',
};

export interface CallReporting {
  log: Logger;
  onCall?: CallObserver;
}

export function reportCall(
  { log, onCall }: CallReporting,
  method: string,
  ms: number,
  peer: string,
  failure?: TrikeyError,
): void {
  onCall?.(method, failure?.kind ?? 'ok', ms / 1000);
  if (!failure) {
    log.debug({ method, ms }, 'call served');
    return;
  }
  const stack = failure.kind === 'internal' && failure.cause instanceof Error ? failure.cause.stack : undefined;
  const fields = { method, ms, peer, kind: failure.kind, error: failure.message, stack };
  log[LOG_LEVELS[failure.kind] ?? 'debug'](fields, 'call failed');
}

/** The life of one incoming call: request id, token, signal, the handler's own work, status and log. */
export function dispatcher(handler: Handler, keyring: Keyring, log: Logger, onCall?: CallObserver) {
  const method = handler.path.slice(handler.path.lastIndexOf('/') + 1);

  async function dispatch(call: IncomingCall): Promise<void> {
    const started = performance.now();
    const controller = new AbortController();
    const deadline = Number(call.getDeadline());
    setDeadline(controller.signal, deadline);
    const abort = () =>
      controller.abort(
        Date.now() + DEADLINE_SLACK_MS >= deadline
          ? new TrikeyError('timeout', 'the deadline passed')
          : new TrikeyError('cancelled', 'the caller cancelled'),
      );
    call.on('cancelled', abort);

    let failure: TrikeyError | undefined;
    try {
      keyring.demand(handler.right, call.metadata.get('authorization')[0]?.toString(), call.getHost());
      await handler.serve(call, controller.signal);
      call.end();
    } catch (error) {
      failure = toTrikeyError(error);
      call.emit('error', toStatus(failure, call.metadata));
    }
    // grpc-js reports every call as cancelled in the end, even one that went well.
    call.off('cancelled', abort);

    reportCall({ log, onCall }, method, performance.now() - started, call.getPeer(), failure);
  }

  return (call: IncomingCall): void =>
    void withRequestId(requestIdOf(call.metadata.get(REQUEST_ID_HEADER)[0]), () => dispatch(call));
}
