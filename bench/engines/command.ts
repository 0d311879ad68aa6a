/** One whole `trikey` command as a user types it, with what it cost. */
import { timed } from '../statistics.js';
import { run, TRIKEY_COMMAND } from './processes.js';

export interface Cost {
  ms: number;
  /** The peak resident size, with any mapped files. */
  peakBytes: number;
}

/** Prints the peak as the process's last line. Threads do not load it. */
const REPORTER =
  'data:text/javascript,import{writeSync}from"node:fs";process.on("exit",()=>writeSync(1,"\\n"+process.resourceUsage().maxRSS))';

export async function measureCommand(...args: string[]): Promise<Cost> {
  const { value, ms } = await timed(() => run(process.execPath, ['--import', REPORTER, TRIKEY_COMMAND, ...args]));
  return { ms, peakBytes: 1024 * Number(value.slice(value.lastIndexOf('\n') + 1)) };
}
