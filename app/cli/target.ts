/** Which index a command works on: a folder, or a server. */
import type { Command, Option } from 'commander';
import type { Engine } from '../../common/api/engine.js';
import { TrikeyError } from '../../common/api/errors.js';
import type { EngineOptions } from '../embedded/engine.js';
import { setting, toggle } from './options.js';
import { warn } from './terminal.js';

export interface TargetFlags {
  index: string;
  server?: string;
  tokenFile?: string;
  tls?: boolean;
  tlsCa?: string;
  threads?: number;
  json?: boolean;
}

export function indexOption(): Option {
  return setting('--index <dir>', 'folder of an embedded index').default('./trikey-index');
}

export function clientOptions(): Option[] {
  return [
    setting('--token-file <file>', 'file with the bearer token to send (or set TRIKEY_TOKEN)'),
    toggle('--tls', 'connect with TLS'),
    setting('--tls-ca <file>', 'certificate authority to trust; implies --tls'),
  ];
}

export function targetOptions(): Option[] {
  const server = setting('--server <host:port>', 'a router, or "trikey serve", instead of a folder');
  return [indexOption(), server, ...clientOptions()].map((option) => option.helpGroup('Which index:'));
}

/** A flag outranks a variable. */
export function serverOf(command: Command): string | undefined {
  const given = (name: string): boolean => command.getOptionValueSource(name) === 'cli';
  if (given('index') && given('server')) throw new TrikeyError('invalid', 'give --index or --server, not both');
  return given('index') ? undefined : command.opts<TargetFlags>().server;
}

/** Each mode's code is loaded only when used, since a search from a cold process is mostly loading. */
export async function openTarget(
  command: Command,
  create: boolean,
  options: Partial<EngineOptions> = {},
): Promise<Engine> {
  const flags = command.opts<TargetFlags>();
  const server = serverOf(command);
  if (server === undefined) {
    const { openShared } = await import('../embedded/client.js');
    return openShared(flags.index, {
      create,
      threads: flags.threads,
      owner: `trikey ${command.name()}`,
      observer: { backgroundFailed: (activity, error) => warn(`a ${activity} failed: ${error.message}`) },
      ...options,
    });
  }
  if (command.getOptionValueSource('threads') === 'cli') warn('--threads has no effect with --server');
  const { connectEngine } = await import('../api/client.js');
  const { loadClientAccess } = await import('../../common/grpc/secrets.js');
  return connectEngine(server, loadClientAccess(flags));
}

export async function withTarget<T>(
  command: Command,
  work: (engine: Engine) => Promise<T>,
  create = false,
): Promise<T> {
  const engine = await openTarget(command, create);
  try {
    return await work(engine);
  } finally {
    await engine.close();
  }
}
