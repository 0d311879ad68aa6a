import type { SingleBar } from 'cli-progress';
import type { Progress } from '../../common/api/types.js';
import { count } from './terminal.js';

/** About how a build's time divides between analysis and the rest. */
const READING_SHARE = 0.25;
const PLAIN_LINE_MS = 3000;
const REDRAW_MS = 400;

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A build's progress on standard error: a bar on a terminal, a line now and then elsewhere. */
export class ProgressDisplay {
  private readonly bar: SingleBar | undefined;
  private readonly expectedWords: (progress: Progress) => number | undefined;
  private readonly startedAt = performance.now();
  private lastLineAt = this.startedAt;
  private shown = false;

  private constructor(bar: SingleBar | undefined, expectedWords: (progress: Progress) => number | undefined) {
    this.bar = bar;
    this.expectedWords = expectedWords;
  }

  /** `expectedWords` estimates the whole input, where it can. */
  static async open(expectedWords: (progress: Progress) => number | undefined): Promise<ProgressDisplay> {
    if (!process.stderr.isTTY || process.env.TERM === 'dumb') return new ProgressDisplay(undefined, expectedWords);
    const { SingleBar, Presets } = (await import('cli-progress')).default;
    const options = {
      format: '{bar} {text}',
      barsize: 20,
      clearOnComplete: true,
      linewrap: true,
      stream: process.stderr,
    };
    return new ProgressDisplay(new SingleBar(options, Presets.shades_classic), expectedWords);
  }

  readonly update = (progress: Progress): void => {
    const time = performance.now();
    const seconds = (time - this.startedAt) / 1000;
    const done = READING_SHARE * progress.wordsRead + (1 - READING_SHARE) * progress.wordsIndexed;
    const expected = this.expectedWords(progress);
    const fraction = expected ? Math.min(1, done / expected) : 0;
    const text = [
      fraction > 0 && `${Math.floor(100 * fraction)}%`,
      count(progress.documentsRead, 'document'),
      `${count(done / seconds)} words/s`,
      fraction > 0 && `${duration((seconds * (1 - fraction)) / fraction)} left`,
    ]
      .filter(Boolean)
      .join(', ');
    if (this.bar) {
      if (this.shown) this.bar.update(fraction * 1000, { text });
      else this.bar.start(1000, fraction * 1000, { text });
      this.shown = true;
    } else if (time - this.lastLineAt >= PLAIN_LINE_MS) {
      this.lastLineAt = time;
      process.stderr.write(`${text}\n`);
    }
  };

  /** Takes the bar off the screen, until the next update. */
  clear(): void {
    if (this.shown) this.bar?.stop();
    this.shown = false;
  }
}

/** Shows how much of the work is done, once it has taken a while. */
export async function withShare<T>(work: (onProgress: (share: number) => void) => Promise<T>): Promise<T> {
  const isTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
  let shownAt = performance.now();
  let isShown = false;
  const show = (share: number): void => {
    if (performance.now() - shownAt < (isTerminal ? REDRAW_MS : PLAIN_LINE_MS)) return;
    shownAt = performance.now();
    isShown = true;
    process.stderr.write(`${Math.floor(100 * share)}% counted${isTerminal ? '\r' : '\n'}`);
  };
  try {
    return await work(show);
  } finally {
    if (isShown && isTerminal) process.stderr.clearLine(0);
  }
}
