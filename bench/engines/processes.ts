/** Child processes, and what they cost in memory and disk. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { sum } from '../measure/statistics.js';

export const TRIKEY_COMMAND = fileURLToPath(new URL('../../app/cli/main.js', import.meta.url));

/** Keeps a child from outliving a benchmark that fails or is interrupted. */
export function owned<Child extends ChildProcess>(child: Child): Child {
  const stop = (): boolean => child.kill('SIGINT');
  process.prependOnceListener('exit', stop);
  child.once('close', () => process.off('exit', stop));
  return child;
}

/** Runs a program to its end, and returns its standard output. */
export async function run(program: string, args: string[], input = ''): Promise<string> {
  const child = owned(spawn(program, args));
  // A child that ends without reading is reported by its exit code.
  child.stdin.on('error', () => undefined).end(input);

  const [[code, signal], output, errors] = await Promise.all([
    once(child, 'close'),
    text(child.stdout),
    text(child.stderr),
  ]);
  if (code !== 0) throw new Error(`${basename(program)} ended with ${signal ?? code}: ${errors}`);
  return output;
}

const MEMORY_FIELDS = { now: /VmRSS:\s*(\d+)/, peak: /VmHWM:\s*(\d+)/, mapped: /RssFile:\s*(\d+)/ };

/** Resident memory: now, at its peak, or the part of it now that is files in the page cache. NaN where there is no /proc. */
export function residentBytes(pid: number, when: keyof typeof MEMORY_FIELDS): number {
  const path = `/proc/${pid}/status`;
  const field = MEMORY_FIELDS[when];
  return existsSync(path) ? Number(field.exec(readFileSync(path, 'utf8'))?.[1]) * 1024 : Number.NaN;
}

export function folderBytes(folder: string): number {
  const entries = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) =>
    statSync(join(folder, name)),
  );
  return sum(entries.filter((entry) => entry.isFile()).map((entry) => entry.size));
}
