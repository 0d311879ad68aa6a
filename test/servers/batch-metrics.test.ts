import { expect, test } from 'vitest';
import { Metrics } from '../../common/metrics/metrics.js';
import { Load } from '../../coordinator/indexing/utilization.js';
import { samplesOf } from './exposition.js';

/*
 * second   0 1 2 3 4 5 6 7 8 9
 * a        0 0 0 0 0 0 2 2 2 2    the index file that a thread builds
 * b        0 0 0 0 . . . . . .
 * c        . . 1 1 1 . . . . .
 * running  2 2 3 3 2 1 1 1 1 1
 *
 * At most 3 run at once, for 2 of the 10 seconds: M = 0.2. They fill 17 of 3 × 10 thread-seconds: U = 17 / 30.
 */
const TASKS = [
  ['a', 0, 0, 6],
  ['a', 2, 6, 10],
  ['b', 0, 0, 4],
  ['c', 1, 2, 5],
].map(([worker, file, start, end]) => ({ worker, file, startedAt: 5000 + start * 1000, endedAt: 5000 + end * 1000 }));

const read = async (metrics) => samplesOf(await metrics.registry.metrics());

function commit(observer, tasks) {
  const { utilization, maxLoad } = new Load().add(tasks);
  const files = [{ share: 0.5 }, { share: 0.25 }, { share: 0.25 }];
  const sizes = [{ kind: 'positional', postings: 70, bytes: 90 }];
  observer.batchCommitted({ documents: 2, words: 70, sizes, utilization, maxLoad, files, tasks });
}

test('U, M, costs and finishing times are those worked by hand', async () => {
  const metrics = new Metrics();
  commit(
    metrics.coordinator(() => true),
    TASKS,
  );
  expect(await read(metrics)).toMatchObject({
    trikey_utilization_ratio: 17 / 30,
    trikey_max_load_ratio: 0.2,
    'trikey_batch_finish_seconds{worker="a"}': 10,
    'trikey_batch_finish_seconds{worker="b"}': 4,
    'trikey_batch_finish_seconds{worker="c"}': 5,
    'trikey_task_estimated_cost_ratio{file="0"}': 0.5,
    // File 0 took 5 s, the mean of its replicas' 6 and 4.
    'trikey_task_actual_cost_ratio{file="0"}': 5 / 12,
    'trikey_task_actual_cost_ratio{file="1"}': 3 / 12,
    'trikey_task_actual_cost_ratio{file="2"}': 4 / 12,
  });
});

test('gauges tell of the last batch, and counters of all', async () => {
  const metrics = new Metrics();
  const observer = metrics.coordinator(() => true);
  commit(observer, TASKS);
  await read(metrics);
  commit(observer, TASKS.slice(0, 2));
  const samples = await read(metrics);
  expect(samples).toMatchObject({
    trikey_utilization_ratio: 1,
    trikey_max_load_ratio: 1,
    trikey_words_indexed_total: 140,
    'trikey_written_bytes_total{index="positional"}': 180,
  });
  expect(samples['trikey_batch_finish_seconds{worker="b"}']).toBeUndefined();
});

test('before a batch, counters are 0 and U is absent', async () => {
  const metrics = new Metrics();
  metrics.coordinator(() => true);
  const samples = await read(metrics);
  expect(samples['trikey_postings_written_total{index="three-component"}']).toBe(0);
  expect(samples.trikey_utilization_ratio).toBeUndefined();
});

test('a deposed coordinator no longer reports its last batch', async () => {
  const metrics = new Metrics();
  commit(
    metrics.coordinator(() => false),
    TASKS,
  );
  const samples = await read(metrics);
  expect([samples.trikey_batches_total, samples.trikey_utilization_ratio]).toEqual([1, undefined]);
});

test("a worker's busy time is the sum of its finished tasks", async () => {
  const metrics = new Metrics();
  const observer = metrics.worker('a', 2);
  for (let i = 0; i < 4; i++) observer.taskStarted('build');
  for (const report of [TASKS[0], TASKS[1], undefined]) observer.taskEnded('build', report);
  expect(await read(metrics)).toMatchObject({
    'trikey_worker_busy_seconds_total{worker="a"}': 10,
    'trikey_worker_running_tasks{worker="a"}': 1,
    'trikey_tasks_total{worker="a",kind="build",outcome="failed"}': 1,
  });
});

test('a gauge that cannot be read is left out of a scrape that succeeds', async () => {
  const metrics = new Metrics();
  metrics.gauge('broken', 'Fails.', [], () => Promise.reject(new Error('away')));
  metrics.gauge('sound', 'Works.', [], () => 7);
  expect(await read(metrics)).toEqual({ trikey_sound: 7 });
});
