/** One whole `trikey` command as a user types it, with what it cost. */
import { timed } from '../measure/statistics.js';
import { run, TRIKEY_COMMAND } from './processes.js';

export interface Cost {
  ms: number;
  /** The peak resident size, with any mapped files. */
  peakBytes: number;
}

/** Prints the process's status as it exits. `resourceUsage` would not do: its peak starts from the parent's. */
const REPORTER =
  'data:text/javascript,import*as fs from"node:fs";process.on("exit",()=>fs.writeSync(1,fs.readFileSync("/proc/self/status")))';

export async function measureCommand(...args: string[]): Promise<Cost> {
  const { value, ms } = await timed(() => run(process.execPath, ['--import', REPORTER, TRIKEY_COMMAND, ...args]));
  return { ms, peakBytes: 1024 * Number(/VmHWM:\s*(\d+)/.exec(value)?.[1]) };
}
