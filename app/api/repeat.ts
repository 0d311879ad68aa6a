/** Reads change nothing, so one whose server has gone can be made again. A stream then goes on where it stopped. */
import { crc32 } from 'node:zlib';
import type { ReadEngine } from '../../common/api/engine.js';
import { messageOf, TrikeyError } from '../../common/api/errors.js';
import { readsBy } from './forward.js';

/** Gives the engine for the next try of a call, or throws. `tries` have failed so far. */
export type Recourse<Engine> = (error: unknown, failed: Engine, tries: number) => Engine | Promise<Engine>;

export interface Repeater<Engine> {
  first(): Engine;
  next: Recourse<Engine>;
}

function digestWith(digest: number, item: object): number {
  if (item instanceof Uint8Array) return crc32(item, digest);
  const fields = Object.entries(item).filter(([, value]) => value !== undefined);
  return crc32(JSON.stringify(fields.sort(([a], [b]) => (a < b ? -1 : 1))), digest);
}

export async function repeatCall<Engine, T>(
  { first, next }: Repeater<Engine>,
  call: (engine: Engine) => Promise<T>,
): Promise<T> {
  for (let engine = first(), tries = 1; ; tries++) {
    try {
      return await call(engine);
    } catch (error) {
      engine = await next(error, engine, tries);
    }
  }
}

/** A later try may read a later commit. It is used only if it starts with what was given, so the whole is of one commit. */
async function* repeatStream<Engine, T extends object>(
  { first, next }: Repeater<Engine>,
  call: (engine: Engine) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const given = { count: 0, digest: 0 };
  let cause = '';
  for (let engine = first(), tries = 1; ; tries++) {
    let [count, digest] = [0, 0];
    try {
      for await (const item of call(engine)) {
        digest = digestWith(digest, item);
        if (++count === given.count && digest !== given.digest) break;
        if (count <= given.count) continue;
        given.count = count;
        given.digest = digest;
        yield item;
      }
    } catch (error) {
      cause = messageOf(error);
      engine = await next(error, engine, tries);
      continue;
    }
    if (count === given.count && digest === given.digest) return;
    throw new TrikeyError(
      'unavailable',
      `the call was cut off (${cause}), and the index has changed since; start again`,
    );
  }
}

export function repeatReads<Engine extends ReadEngine>(repeater: Repeater<Engine>): ReadEngine {
  return readsBy({ call: (_, read) => repeatCall(repeater, read), stream: (_, read) => repeatStream(repeater, read) });
}
