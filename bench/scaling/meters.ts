/** What other processes spend, from Linux's /proc, and a way to hold them to a share of a core. */
import { readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;
const THROTTLE_MS = 40;
/** A process that has been idle may run this long at once. */
const BURST_SECONDS = 0.03;

function cpuIn(path: string): number {
  const fields = readFileSync(path, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

/** In seconds, for all its threads. */
export const cpuOf = (pid: number): number => cpuIn(`/proc/${pid}/stat`);

export const mainThreadCpuOf = (pid: number): number => cpuIn(`/proc/${pid}/task/${pid}/stat`);

/** From sockets and files. */
export const bytesReadBy = (pid: number): number =>
  Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))?.[1]);

export const loopbackBytes = (): number => Number(/lo:\s*(\d+)/.exec(readFileSync('/proc/net/dev', 'utf8'))?.[1]);

/** Stops each process whenever it has had more than `share` of a core, until the returned function is called. */
export function throttle(pids: number[], share: number): () => void {
  const accounts = pids.map((pid) => ({ pid, spent: cpuOf(pid), credit: 0, isStopped: false }));
  let last = performance.now();
  const timer = setInterval(() => {
    const earned = (share * (performance.now() - last)) / 1000;
    last = performance.now();
    for (const account of accounts) {
      const spent = cpuOf(account.pid);
      account.credit = Math.min(BURST_SECONDS, account.credit + earned - (spent - account.spent));
      account.spent = spent;
      if (account.isStopped === account.credit < 0) continue;
      account.isStopped = !account.isStopped;
      process.kill(account.pid, account.isStopped ? 'SIGSTOP' : 'SIGCONT');
    }
  }, THROTTLE_MS);
  const release = (): void => {
    clearInterval(timer);
    process.off('exit', release);
    for (const { pid } of accounts) process.kill(pid, 'SIGCONT');
  };
  process.prependOnceListener('exit', release);
  return release;
}
