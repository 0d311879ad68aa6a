/** Runs the calls that change an index in the order they came, and lets small ones that wait together share a commit. */
import { throwIfAborted, toTrikeyError } from '../../common/api/errors.js';
import { pause } from '../../common/runtime/concurrency.js';

const MAX_GROUP = 256;
/** The callers of a group tend to come back together, so the next waits for them this share of the last one's time. */
const LINGER_SHARE = 0.5;
const MAX_LINGER_MS = 50;

/** Does several calls of one kind at once, and gives each one's result. */
export type Sharer<Input, Result> = (inputs: Input[]) => Promise<Result[]>;

export interface Write<Input, Result> {
  signal?: AbortSignal;
  alone(): Promise<Result>;
  /** Adjoining writes that have this run at the same time. */
  overlaps?: boolean;
  /** Adjoining writes with the same `sharer` go to it together, if each has an input by then. */
  shared?: { sharer: Sharer<Input, Result>; input(): Input | undefined };
}

interface Waiting extends Write<unknown, unknown> {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

export class WriteQueue {
  private readonly waiting: Waiting[] = [];
  private readonly afterEach: (isCrowded: boolean) => void;
  private running: Promise<void> | undefined;
  private readonly overlapping = new Set<Promise<void>>();
  /** How many callers there were when the last group ended, and until when the next waits for as many. */
  private expected = { callers: 0, until: 0 };

  /** `afterEach` follows each group that has succeeded, and is told whether there was more than one caller. */
  constructor(afterEach: (isCrowded: boolean) => void) {
    this.afterEach = afterEach;
  }

  run<Input, Result>(write: Write<Input, Result>): Promise<Result> {
    return new Promise<Result>((resolve, reject) => {
      this.waiting.push({ ...write, resolve, reject } as Waiting);
      this.running ??= this.work();
    });
  }

  get hasWaiting(): boolean {
    return this.waiting.length > 0;
  }

  /** Resolves when the calls made so far have ended. */
  async idle(): Promise<void> {
    await this.running;
    await Promise.all(this.overlapping);
  }

  private async work(): Promise<void> {
    do {
      if (this.waiting[0].overlaps) {
        await this.startOverlapping();
        continue;
      }
      if (this.overlapping.size > 0) await Promise.all(this.overlapping);
      await this.linger();
      const group = this.nextGroup();
      const startedAt = performance.now();
      await this.perform(group);
      const endedAt = performance.now();
      const lingerMs = Math.min(MAX_LINGER_MS, LINGER_SHARE * (endedAt - startedAt));
      this.expected = { callers: group.length + this.waiting.length, until: endedAt + lingerMs };
    } while (this.waiting.length > 0);
    this.running = undefined;
  }

  private async startOverlapping(): Promise<void> {
    const performed = this.perform(this.waiting.splice(0, 1)).finally(() => this.overlapping.delete(performed));
    this.overlapping.add(performed);
  }

  private async linger(): Promise<void> {
    const { callers, until } = this.expected;
    while (callers > 1 && this.sharing() < Math.min(callers, MAX_GROUP) && performance.now() < until) await pause(1);
  }

  /** How many writes at the head of the queue can go together. */
  private sharing(): number {
    const sharer = this.waiting[0].shared?.sharer;
    const other = this.waiting.findIndex(
      ({ shared, signal }) => !shared || shared.sharer !== sharer || signal?.aborted || shared.input() === undefined,
    );
    return Math.min(MAX_GROUP, other < 0 ? this.waiting.length : other);
  }

  private nextGroup(): Waiting[] {
    return this.waiting.splice(0, Math.max(1, this.sharing()));
  }

  /** Once a group has started it is not cancelled, since that would fail the other calls in it. */
  private async perform(group: Waiting[]): Promise<void> {
    const [{ signal, shared, alone }] = group;
    try {
      throwIfAborted(signal);
      const results =
        shared && group.length > 1 ? await shared.sharer(group.map((each) => each.shared?.input())) : [await alone()];
      this.afterEach(group.length + this.waiting.length > 1);
      for (const [i, { resolve }] of group.entries()) resolve(results[i]);
    } catch (error) {
      for (const { reject } of group) reject(toTrikeyError(error));
    }
  }
}
