import { createRequire } from 'node:module';
import type { Piscina } from 'piscina';

type PoolOptions = ConstructorParameters<typeof Piscina>[0];

/** `entry` is one of the package's own imports. */
export async function startPool(entry: string, threads: number, options?: PoolOptions): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  const filename = createRequire(import.meta.url).resolve(entry);
  // The parent's options, such as --input-type or a test runner's loader, are not meant for these threads.
  return new Piscina({
    filename,
    minThreads: threads,
    maxThreads: threads,
    recordTiming: false,
    execArgv: [],
    atomics: 'disabled',
    ...options,
  });
}
