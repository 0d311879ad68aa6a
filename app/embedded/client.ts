/**
 * An index that another process holds is used through that one's socket. When the owner goes, its client takes the index
 * over or finds the next owner, and makes its reads again.
 */
import type { Engine } from '../../common/api/engine.js';
import { TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import type { Right } from '../../common/grpc/access.js';
import { describeOwner, whenUnlocked } from '../../worker/store/lock.js';
import { forwardWrites } from '../api/forward.js';
import { type Repeater, repeatCall, repeatReads } from '../api/repeat.js';
import { type EngineOptions, tryEngine } from './engine.js';
import { findSocket, type OwnerSocket } from './socket.js';

/** Short commands that run side by side hold the index one after another, and each may cut a client's call off. */
const MAX_TRIES = 50;

/** Without a socket, this process is the owner. */
type Attached = Engine & { socket?: OwnerSocket };

function attach(folder: string, options: EngineOptions, right: Right): Promise<Attached> {
  return whenUnlocked(async (): Promise<Attached> => {
    const socket = await findSocket(folder, right);
    if (!socket) return tryEngine(folder, options);
    const [{ engineOver }, { Connection }] = await Promise.all([
      import('../api/client.js'),
      import('../../common/grpc/connection.js'),
    ]);
    return { ...engineOver(new Connection(socket)), socket };
  });
}

class Client {
  private readonly folder: string;
  private readonly options: EngineOptions;
  private current: Attached;
  private moving: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(folder: string, options: EngineOptions, first: Attached) {
    this.folder = folder;
    this.options = { ...options, create: false };
    this.current = first;
  }

  engine(): Engine {
    const repeater: Repeater<Attached> = {
      first: () => this.whileOpen(),
      next: (error, failed, tries) => this.afterFailure(error, failed, tries),
    };
    return {
      ...repeatReads(repeater),
      ...forwardWrites(() => (this.whileOpen().socket ? this.writer() : this.current)),
      verify: (options) => repeatCall(repeater, (engine) => engine.verify(options)),
      close: async () => {
        this.isClosed = true;
        await this.moving;
        await this.current.close();
      },
    };
  }

  private whileOpen(): Attached {
    if (this.isClosed) throw new TrikeyError('unavailable', 'the index is closed');
    return this.current;
  }

  /** A write cannot be made again, so its owner is looked for first. */
  private writer(): Promise<Attached> {
    return this.moveIf(
      'write',
      async ({ socket }) => !!socket && socket.id !== (await findSocket(this.folder, 'write'))?.id,
    );
  }

  private async afterFailure(error: unknown, failed: Attached, tries: number): Promise<Attached> {
    const { socket } = failed;
    if (!socket || this.isClosed || toTrikeyError(error).kind !== 'unavailable' || tries === MAX_TRIES) throw error;
    if (failed === this.current && socket.id === (await findSocket(this.folder, 'read'))?.id) {
      const owner = await describeOwner(this.folder);
      const cause = `the index in ${this.folder} is held by ${owner}, which does not answer; let it go on, or end it`;
      throw new TrikeyError('locked', cause, { cause: error });
    }
    return this.moveIf('read', async (current) => current === failed);
  }

  /** One move at a time, so that calls which fail together find the new owner once. */
  private moveIf(right: Right, isDue: (current: Attached) => Promise<boolean>): Promise<Attached> {
    const moved = this.moving.then(async () => {
      const last = this.current;
      if (await isDue(last)) {
        this.current = await attach(this.folder, this.options, right);
        // Its calls fail as `unavailable`, and are made again.
        await last.close();
      }
      return this.current;
    });
    this.moving = moved.catch(() => undefined);
    return moved;
  }
}

/** The index in `folder`, whether or not another process holds it. Only `trikey serve` takes its clients' writes. */
export async function openShared(folder: string, options: EngineOptions): Promise<Engine> {
  const first = await attach(folder, options, 'read');
  return first.socket ? new Client(folder, options, first).engine() : first;
}
