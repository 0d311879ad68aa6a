/** A long call's progress and then its result, as a stream of responses. */

import { toTrikeyError } from '../../common/api/errors.js';
import { required } from './required.js';

const PROGRESS_INTERVAL_MS = 50;

export interface CallEvent<Progress, Report> {
  progress?: Progress;
  report?: Report;
}

/** Runs the work, and gives its progress and then its report. A slow reader gets only the latest progress. */
export async function* eventsOf<Progress, Report, Response>(
  work: (onProgress: (progress: Progress) => void) => Promise<Report>,
  encode: (event: CallEvent<Progress, Report>) => Response,
): AsyncGenerator<Response> {
  let unsent: Progress | undefined;
  let running = true;
  let wake = () => {};
  const outcome = work((progress) => {
    unsent = progress;
  });
  const stop = () => {
    running = false;
    wake();
  };
  const stopped = outcome.then(stop, stop);
  const ticks = setInterval(() => wake(), PROGRESS_INTERVAL_MS).unref();
  try {
    while (running || unsent !== undefined) {
      const progress = unsent;
      unsent = undefined;
      if (progress !== undefined) yield encode({ progress });
      if (!running) continue;
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  } finally {
    clearInterval(ticks);
    // Cancelled work keeps its place among the running calls until it has wound down.
    await stopped;
  }
  yield encode({ report: await outcome });
}

/** The other end of `eventsOf`. */
export async function follow<Progress, Report, Response>(
  responses: AsyncIterable<Response>,
  decode: (response: Response) => CallEvent<Progress, Report>,
  onProgress: ((progress: Progress) => void) | undefined,
): Promise<Report> {
  let report: Report | undefined;
  try {
    for await (const response of responses) {
      const event = decode(response);
      if (event.progress !== undefined) onProgress?.(event.progress);
      report = event.report;
    }
  } catch (error) {
    throw toTrikeyError(error);
  }
  return required(report, 'report');
}
