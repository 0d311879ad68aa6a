import pTimeout from 'p-timeout';
import { TrikeyError } from '../../common/api/errors.js';
import { checkInteger } from '../../common/api/limits.js';
import { awaitedLater } from '../../common/runtime/concurrency.js';

/** How long an upload may be idle while it keeps other calls out. */
const SECONDS_IN_THE_WAY = 5;

export function checkIdleSeconds(seconds: number): number {
  return checkInteger('--upload-idle-seconds', seconds, 1, 10 ** 9);
}

/** Fails when the caller leaves the server waiting for its next message. Time that the server takes does not count. */
export async function* untilIdle<T>(
  requests: AsyncIterable<T>,
  limitSeconds: number,
  isInTheWay: () => boolean,
): AsyncGenerator<T> {
  for (const iterator = requests[Symbol.asyncIterator](); ; ) {
    const coming = awaitedLater(iterator.next());
    let next: IteratorResult<T> | undefined;
    for (let seconds = 1; !next; seconds++) {
      next = await pTimeout(coming, { milliseconds: 1000, message: false });
      if (next || seconds < (isInTheWay() ? Math.min(SECONDS_IN_THE_WAY, limitSeconds) : limitSeconds)) continue;
      const rule = seconds < limitSeconds ? ' while other writes waited' : ", the server's --upload-idle-seconds";
      throw new TrikeyError(
        'timeout',
        `the upload sent nothing for ${seconds} s${rule}; what was committed stays, and it can be sent again`,
      );
    }
    if (next.done) return;
    yield next.value;
  }
}
