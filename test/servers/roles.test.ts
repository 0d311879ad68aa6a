import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { connect } from '../../app/index.js';
import { withRequestId } from '../../common/telemetry/request-id.js';
import { namesOf, samplesOf, scrape } from './exposition.js';
import { launch } from './launch.js';
import { PROMISED } from './promised-metrics.js';

let cluster;
let index;
let report;

beforeAll(async () => {
  cluster = await launch('cluster', '--workers', '2', '--log-level', 'debug');
  index = await connect(cluster.server);
  report = await withRequestId('upload-1', () => index.add([{ id: 'a', text: 'And who are you, sir?' }]));
});

afterAll(async () => {
  await index.close();
  await cluster.terminate();
});

const metricsOf = (role) => scrape(cluster.processes.find((each) => each.role === role).metrics);
const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });
const distinct = (lines, field) => [...new Set(lines.map((line) => line[field]))].filter(Boolean).sort();
const linesOf = (id) => cluster.log().filter(({ requestId }) => requestId === id);

test.each(['coordinator', 'worker', 'router'])('the %s has exactly the promised metrics', async (role) => {
  expect(namesOf(await metricsOf(role))).toEqual(PROMISED[role]);
});

test('the coordinator reports on the whole cluster', async () => {
  await eventually(async () =>
    expect(samplesOf(await metricsOf('coordinator'))).toMatchObject({
      trikey_utilization_ratio: report.utilization,
      trikey_max_load_ratio: report.maxLoad,
      trikey_task_queue_depth: 0,
      'trikey_replicas_in_sync{file="0"}': 2,
      'trikey_workers{state="live"}': 2,
    }),
  );
});

test("an upload's id is in the log of every role, with one batch", async () => {
  await eventually(() =>
    expect(distinct(linesOf('upload-1'), 'name')).toEqual(['coordinator', 'router', 'worker-0', 'worker-1']),
  );
  const ofBatch = linesOf('upload-1').filter(({ batch }) => batch);
  expect(distinct(ofBatch, 'batch')).toHaveLength(1);
  expect(distinct(ofBatch, 'role')).toEqual(['coordinator', 'worker']);
});

test("a search's id reaches the workers that it reads from", async () => {
  await withRequestId('search-1', () => index.search('who are you'));
  await eventually(() => expect(distinct(linesOf('search-1'), 'role')).toEqual(['router', 'worker']));
});
