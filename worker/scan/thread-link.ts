/** A scan on another thread reads through a port, since only the main thread has the store and the connections. */

import type { MessagePort } from 'node:worker_threads';
import { type ErrorKind, TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import { type BlockId, Directory, type PartId } from '../../common/format/directory.js';
import type { PartReader } from '../../common/read/parts.js';

type Request = { parts: PartId[] } | { blocks: BlockId[] };
type Reply = { found: Uint8Array[] } | { kind: ErrorKind; message: string };

/** Answers one request at a time, as a `Fetcher` asks. */
export function serveReads(port: MessagePort, reader: PartReader, signal: AbortSignal): void {
  const read = async (request: Request): Promise<Uint8Array[]> =>
    'blocks' in request
      ? reader.readBlocks(request.blocks, signal)
      : (await reader.readDirectories(request.parts, signal)).map(({ bytes }) => bytes);
  port.on('message', (request: Request) => {
    const reply = (value: Reply): void => port.postMessage(value);
    read(request).then(
      (found) => reply({ found }),
      (error) => reply({ kind: toTrikeyError(error).kind, message: toTrikeyError(error).message }),
    );
  });
}

/** The thread's end. The other end cancels the scan by closing the port. */
export class PortReader implements PartReader {
  private readonly port: MessagePort;
  private readonly closed = new AbortController();
  private settle: (reply: Reply) => void = () => undefined;

  constructor(port: MessagePort) {
    this.port = port;
    port.on('message', (reply: Reply) => this.settle(reply));
    port.on('close', () => {
      const error = new TrikeyError('cancelled', 'the scan was cancelled');
      this.closed.abort(error);
      this.settle(error);
    });
  }

  get signal(): AbortSignal {
    return this.closed.signal;
  }

  async readDirectories(parts: PartId[]): Promise<Directory[]> {
    return (await this.ask({ parts })).map((bytes, i) => new Directory(parts[i], bytes));
  }

  readBlocks(blocks: BlockId[]): Promise<Uint8Array[]> {
    return this.ask({ blocks });
  }

  private ask(request: Request): Promise<Uint8Array[]> {
    return new Promise((resolve, reject) => {
      if (this.signal.aborted) reject(this.signal.reason);
      this.settle = (reply) =>
        'found' in reply ? resolve(reply.found) : reject(new TrikeyError(reply.kind, reply.message));
      this.port.postMessage(request);
    });
  }
}
