/**
 * Small reads of blocks over one long call. Most queries need two or three blocks, and starting a call for them would
 * cost several times the rest of the query. A worker answers these at once, so there is nothing for it to cancel.
 */
import { setMaxListeners } from 'node:events';
import { PassThrough } from 'node:stream';
import { TrikeyError, toTrikeyError } from '../api/errors.js';
import type { BlockId } from '../format/directory.js';
import { currentRequestId } from '../telemetry/request-id.js';
import type { Connection, OutgoingOptions } from './connection.js';
import { ShardService } from './protos.js';

interface Waiting {
  resolve(blocks: Uint8Array[]): void;
  reject(error: TrikeyError): void;
}

export class BlockStream {
  /** A stream that has failed takes no more reads. */
  isOpen = true;
  private readonly requests = new PassThrough({ objectMode: true });
  /** Answers come in the order of the requests. */
  private readonly waiting: Waiting[] = [];
  private readonly broken = new AbortController();

  constructor(connection: Connection) {
    void this.receive(connection);
  }

  /** A read that runs out of time ends the stream, since all those behind it would too. */
  read(blocks: BlockId[], { signal, timeoutMs }: OutgoingOptions): Promise<Uint8Array[]> {
    let timer: NodeJS.Timeout;
    let cancel: () => void;
    return new Promise<Uint8Array[]>((resolve, reject) => {
      timer = setTimeout(
        () => this.broken.abort(new TrikeyError('timeout', `no answer in ${timeoutMs} ms`)),
        timeoutMs,
      );
      cancel = () => reject(toTrikeyError(signal?.reason));
      if (signal) setMaxListeners(0, signal);
      signal?.addEventListener('abort', cancel);
      this.waiting.push({ resolve, reject });
      this.requests.write({ blocks, requestId: currentRequestId() });
    }).finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    });
  }

  private async receive(connection: Connection): Promise<void> {
    let failure = new TrikeyError('unavailable', `the worker at ${connection.address} is stopping`);
    try {
      const answers = connection.twoWayStream(ShardService.StreamBlocks, this.requests, { signal: this.broken.signal });
      for await (const { blocks, damage } of answers) {
        const { resolve, reject } = this.waiting.shift() as Waiting;
        if (damage) reject(new TrikeyError('corrupt', damage));
        else resolve(blocks);
      }
    } catch (error) {
      failure = toTrikeyError(error);
    }
    this.isOpen = false;
    this.requests.end();
    for (const { reject } of this.waiting.splice(0)) reject(failure);
  }
}
