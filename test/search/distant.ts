import { TaskRunner } from '../../worker/scan/task-runner.js';

/** Three scanners that take every scan, and share nothing with the router but JSON and the store. */
export function distantScanners(store, fails = () => false) {
  const runners = { a: new TaskRunner(2 ** 20), b: new TaskRunner(2 ** 20), c: new TaskRunner(2 ** 20) };
  const copy = (value) => JSON.parse(JSON.stringify(value));
  const used = new Set();
  const names = Object.keys(runners);
  return {
    used,
    leastShare: 1,
    accepts: () => true,
    // Each is the nearest in turn, or the first would get every scan that is estimated to cost nothing.
    near: () => [...names.splice(0, 0, names.pop()), ...names],
    async run(name, task, signal) {
      if (fails()) throw new Error('it is down');
      used.add(name);
      return copy(await runners[name].run(copy(task), store, signal));
    },
  };
}
