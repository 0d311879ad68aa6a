import { TrikeyError, throwIfAborted, toTrikeyError } from '../../common/api/errors.js';

/** Lets a bounded number of calls run and a bounded number wait in order, and sheds the rest. */
export class Gate {
  readonly #calls: string;
  readonly #maxRunning: number;
  readonly #maxWaiting: number;
  readonly #waiting = new Set<() => void>();
  #running = 0;

  /** `calls` is how the error refers to them. */
  constructor(calls: string, maxRunning: number, maxWaiting: number) {
    this.#calls = calls;
    this.#maxRunning = maxRunning;
    this.#maxWaiting = maxWaiting;
  }

  get running(): number {
    return this.#running;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  async run<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    await this.#enter(signal);
    try {
      return await work();
    } finally {
      this.#leave();
    }
  }

  async *stream<T>(signal: AbortSignal, work: () => AsyncIterable<T>): AsyncGenerator<T> {
    await this.#enter(signal);
    try {
      yield* work();
    } finally {
      this.#leave();
    }
  }

  #enter(signal: AbortSignal): Promise<void> | undefined {
    throwIfAborted(signal);
    if (this.#running < this.#maxRunning) {
      this.#running++;
      return undefined;
    }
    if (this.#waiting.size >= this.#maxWaiting) {
      const load = `${this.#running} running, ${this.#waiting.size} waiting`;
      throw new TrikeyError('overloaded', `the server has too many ${this.#calls} (${load}); try again later`);
    }
    return new Promise((admit, reject) => {
      this.#waiting.add(admit);
      signal.addEventListener('abort', () => {
        if (this.#waiting.delete(admit)) reject(toTrikeyError(signal.reason));
      });
    });
  }

  /** Hands the place straight to the longest waiter, so that no newcomer takes it in between. */
  #leave(): void {
    const [admit] = this.#waiting;
    if (this.#waiting.delete(admit)) admit();
    else this.#running--;
  }
}
