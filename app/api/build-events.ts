/** A build's progress and report as a stream of responses. */

import { setTimeout as sleep } from 'node:timers/promises';
import { toTrikeyError } from '../../common/api/errors.js';
import type { BuildOptions, BuildReport, Progress } from '../../common/api/types.js';
import type { IndexResponse, IndexResponse__Output } from '../../common/generated/trikey/v1/IndexResponse.js';
import { decode, encode } from './messages.js';
import { required } from './required.js';

const PROGRESS_INTERVAL_MS = 50;

/** Runs a build, and gives its progress and then its report. A slow reader gets only the latest progress. */
export async function* buildEvents(
  build: (onProgress: (progress: Progress) => void) => Promise<BuildReport>,
): AsyncGenerator<IndexResponse> {
  let unsent: Progress | undefined;
  let running = true;
  let wake = () => {};
  const outcome = build((progress) => {
    unsent = progress;
  });
  const stop = () => {
    running = false;
    wake();
  };
  const stopped = outcome.then(stop, stop);
  try {
    while (running || unsent) {
      const progress = unsent;
      unsent = undefined;
      if (progress) yield encode('IndexResponse', { progress });
      if (!running) continue;
      await new Promise<void>((resolve) => {
        wake = resolve;
        void sleep(PROGRESS_INTERVAL_MS, undefined, { ref: false }).then(resolve);
      });
    }
  } finally {
    // A cancelled build keeps its place among the running calls until it has wound down.
    await stopped;
  }
  yield encode('IndexResponse', { report: await outcome });
}

/** The other end of `buildEvents`. */
export async function followBuild(
  events: AsyncIterable<IndexResponse__Output>,
  onProgress: BuildOptions['onProgress'],
): Promise<BuildReport> {
  let report: BuildReport | undefined;
  try {
    for await (const response of events) {
      const event = decode('IndexResponse', response);
      if (event.progress) onProgress?.(event.progress);
      report = event.report;
    }
  } catch (error) {
    throw toTrikeyError(error);
  }
  return required(report, 'report');
}
