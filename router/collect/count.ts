import type { Collector } from './collector.js';

/** How many documents match. It reads nothing but the lists that find them. */
export const DOCUMENT_COUNT: Collector<number> = {
  needs: 'any',
  empty: () => 0,
  merge: (a, b) => a + b,
  open() {
    let count = 0;
    return {
      maxSlack: -1,
      pass(documents) {
        count += documents;
      },
      collect() {
        count++;
        return false;
      },
      drain() {
        const drained = count;
        count = 0;
        return drained;
      },
    };
  },
};
