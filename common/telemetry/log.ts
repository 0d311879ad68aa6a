import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { currentRequestId } from './request-id.js';

export type { Logger };

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** A role's log: JSON lines on standard error, each with the id of the request that caused it. */
export function createLogger(role: string, name: string, level: LogLevel): Logger {
  return pino(
    {
      level,
      base: { role, name },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      mixin: () => ({ requestId: currentRequestId() }),
    },
    destination({ fd: 2, sync: true }),
  );
}
