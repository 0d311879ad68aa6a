/** A build's options, progress and report on the wire. */

import { setTimeout as sleep } from 'node:timers/promises';
import { toTrikeyError } from '../../common/api/errors.js';
import { applySettings, DEFAULT_SETTINGS } from '../../common/api/settings.js';
import type { BuildOptions, BuildReport, IndexSettings, Language, Progress } from '../../common/api/types.js';
import type * as WireOptions from '../../common/generated/trikey/v1/BuildOptions.js';
import type { IndexResponse, IndexResponse__Output } from '../../common/generated/trikey/v1/IndexResponse.js';
import type * as WireSettings from '../../common/generated/trikey/v1/IndexSettings.js';
import { indexKinds, postingsModes } from './enums.js';
import { checkGiven } from './query-requests.js';
import { required } from './required.js';

const PROGRESS_INTERVAL_MS = 50;

export function encodeSettings({ postings, ...settings }: Partial<IndexSettings>): WireSettings.IndexSettings {
  return { ...settings, postings: postings && postingsModes.encode(postings) };
}

/** The engine checks the values. */
export function decodeSettings(settings: WireSettings.IndexSettings__Output): Partial<IndexSettings> {
  const { language, postings, ...counts } = settings;
  return {
    ...(language !== undefined && { language: language as Language }),
    ...counts,
    ...(postings !== 'POSTINGS_UNSPECIFIED' && { postings: postingsModes.decode(postings) }),
  };
}

export function encodeBuildOptions({ settings, batchWords }: BuildOptions): WireOptions.BuildOptions {
  // Refuses values that protobuf would turn into valid ones.
  applySettings(DEFAULT_SETTINGS, settings);
  return {
    settings: settings && encodeSettings(settings),
    batchWords: checkGiven('batchWords', batchWords),
  };
}

export function decodeBuildOptions(options: WireOptions.BuildOptions__Output | null | undefined): BuildOptions {
  return {
    settings: options?.settings ? decodeSettings(options.settings) : undefined,
    batchWords: options?.batchWords,
  };
}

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
      if (progress) yield { progress };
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
  const report = await outcome;
  yield {
    report: { ...report, written: report.written.map((size) => ({ ...size, kind: indexKinds.encode(size.kind) })) },
  };
}

/** The other end of `buildEvents`. */
export async function followBuild(
  events: AsyncIterable<IndexResponse__Output>,
  onProgress: BuildOptions['onProgress'],
): Promise<BuildReport> {
  let last: IndexResponse__Output | undefined;
  try {
    for await (last of events) if (last.progress) onProgress?.(last.progress);
  } catch (error) {
    throw toTrikeyError(error);
  }
  const { written, ...report } = required(last?.report, 'report');
  return { ...report, written: written.map((size) => ({ ...size, kind: indexKinds.decode(size.kind) })) };
}
