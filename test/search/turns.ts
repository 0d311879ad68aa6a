/** Stand-ins for the passing of time, so that no test of stopping depends on the machine's speed. */
import { onTestFinished } from 'vitest';
import { Budget } from '../../common/runtime/budget.js';

function replace(owner, method: string, make): void {
  const original = owner[method];
  owner[method] = make(original);
  onTestFinished(() => {
    owner[method] = original;
  });
}

/** Every budget is spent whenever `isSpent` says so, however little work has been done. */
export function spendBudgets(isSpent: () => boolean): void {
  replace(
    Budget.prototype,
    'spend',
    () =>
      function () {
        this.isSpent ||= isSpent();
        return this.isSpent;
      },
  );
}

/** The clock moves with the work reported: a millisecond for 10,000 units, as on a machine ten times too slow. Returns the time of the longest turn. */
export function workClock(): () => number {
  let [now, turnStart, longest] = [1, 1, 0];
  replace(performance, 'now', () => () => now);
  replace(
    Budget.prototype,
    'spend',
    (spend) =>
      function (units) {
        now += units / 10_000;
        longest = Math.max(longest, now - turnStart);
        return spend.call(this, units);
      },
  );
  replace(
    Budget.prototype,
    'renew',
    (renew) =>
      async function () {
        await renew.call(this);
        turnStart = now;
      },
  );
  return () => longest;
}
