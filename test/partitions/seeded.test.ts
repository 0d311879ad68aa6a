/** TEST_SEED picks other faults, and TEST_EFFORT=25 makes 300. The seed fixes the faults, but not how processes interleave. */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Random, runs } from '../seeds.js';
import { History } from './history.js';
import { Load } from './load.js';
import { RelayedCluster } from './relayed-cluster.js';

const NAMES = 'n0 n1 n2 c0 c1 w0 w1 w2 r0 r1';
const TIMEOUT_MS = 3000;
const RECOVERY = { timeout: 120_000, interval: 100 };
const { seed, numRuns: FAULTS } = runs(12);

/** Each starts a fault at one process, and returns what ends it. */
const KINDS = {
  kill: (cluster, name) => restarting(cluster, name, 'SIGKILL'),
  stop: (cluster, name) => restarting(cluster, name, name[0] === 'n' ? 'SIGINT' : 'SIGTERM'),
  pause(cluster, name) {
    cluster.get(name).child.kill('SIGSTOP');
    return () => cluster.get(name).child.kill('SIGCONT');
  },
  isolate: ({ network }, name) => network.cut([name]),
  'cut from NATS': (cluster, name) => cluster.network.cut([name], cluster.of('nats')),
  'cut from some': ({ network }, name, some) => network.cut([name], some),
  'split with some': ({ network }, name, some) => network.cut([name, ...some], others([name, ...some])),
};

const others = (names) => NAMES.split(' ').filter((name) => !names.includes(name));

function restarting(cluster, name, signal) {
  const stopped = cluster.stop(name, signal);
  return () => stopped.then(() => cluster.launch(name));
}

/** One to five faults that overlap. Half are too short for anyone to count as down. */
function drawRound(random, most) {
  const names = NAMES.split(' ');
  return random.many(Math.min(most, random.integer(1, 5)), () => {
    const [name] = names.splice(random.integer(0, names.length - 1), 1);
    return {
      name,
      kind: random.pick(Object.keys(KINDS)),
      some: others([name]).filter(() => random.chance(0.35)),
      afterMs: random.integer(0, 1000),
      forMs: random.integer(100, 2 * TIMEOUT_MS),
      isLossy: random.chance(0.3),
    };
  });
}

async function inflict(cluster, { name, kind, some, afterMs, forMs, isLossy }) {
  await sleep(afterMs);
  const end = KINDS[kind](cluster, name, some);
  await sleep(forMs);
  await end(isLossy);
}

test('the history refuses lost, stale, short and doubled answers, and allows those in doubt', () => {
  const history = new History();
  history.write('a', 1)();
  const begunEarlier = history.read();
  history.write('a', 2)();
  history.write('a', 3);
  history.write('b', 1)();
  history.write('b', undefined)();
  const problemsOf = history.read();
  const answers = [
    [['a', 2]],
    [['a', 3]],
    [['a', 1]],
    [],
    [
      ['a', 2],
      ['b', 1],
    ],
    [
      ['a', 2],
      ['a', 2],
    ],
  ];
  expect(answers.map((answer) => problemsOf(answer).join())).toEqual([
    '',
    '',
    'a is 1, not 2',
    'a is absent, not 2',
    'b is 1, not absent',
    'a document is there twice',
  ]);
  expect(begunEarlier([['a', 1]])).toEqual([]);
});

test(
  `through ${FAULTS} faults of seed ${seed}, nothing is lost or stale, and the cluster recovers unaided`,
  async () => {
    const cluster = await RelayedCluster.start(NAMES, { timeoutMs: TIMEOUT_MS, replicas: 2 });
    const engines = cluster.of('router').map((name) => cluster.connect(name));
    const load = new Load(engines, seed);
    const isWhole = async () => {
      const { workers } = await engines[0].stats();
      return workers.every(({ state, files, filesInSync }) => state === 'live' && files === filesInSync);
    };
    const recover = async (after) => {
      const startedAt = performance.now();
      const isWell = async () => load.problems.length + cluster.exits.length > 0 || ((await load.works()) && isWhole());
      await expect.poll(isWell, { ...RECOVERY, message: after }).toBe(true);
      expect({ problems: load.problems, exits: cluster.exits }, after).toEqual({ problems: [], exits: [] });
      return (performance.now() - startedAt) / 1000;
    };

    const random = new Random(seed);
    const seconds = [];
    try {
      await recover('the start');
      for (let done = 0; done < FAULTS; ) {
        const round = drawRound(random, FAULTS - done);
        done += round.length;
        cluster.network.answersLate = random.chance(0.5);
        await Promise.all(round.map((fault) => inflict(cluster, fault)));
        seconds.push(await recover(`fault ${done}: ${JSON.stringify(round)}`));
        const faults = round.map(({ kind, name }) => `${kind} ${name}`).join(', ');
        process.stdout.write(`${done}: ${faults}; whole after ${seconds.at(-1).toFixed(1)} s\n`);
      }
    } finally {
      await load.stop();
    }
    await recover('the end');
    expect((await engines[0].verify()).problems).toEqual([]);
    const logs = cluster.started.flatMap(([, { logs }]) => logs);
    expect(logs.filter(({ msg, kind }) => msg.startsWith('unhandled') || kind === 'internal')).toEqual([]);

    seconds.sort((a, b) => a - b);
    const recovery = { median: seconds[seconds.length >> 1], worst: seconds.at(-1) };
    const report = { faults: FAULTS, rounds: seconds.length, acknowledged: load.history.acknowledged, ...load.counts };
    process.stdout.write(`${JSON.stringify({ ...report, recovery })}\n`);
  },
  200_000 + 30_000 * FAULTS,
);
