import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { QUERIES } from './dashboard.js';
import { buildImage } from './image.js';
import { newSecret, render } from './manifests.js';
import { eventually, Pods } from './pods.js';
import { run } from './tools.js';

const ROLES = ['coordinator', 'worker', 'router'];
const scratch = mkdtempSync(join(tmpdir(), 'trikey-deploy-'));
const INPUT = join(scratch, 'input.jsonl');
let image;

beforeAll(async () => {
  image = await buildImage(scratch);
  // Enough words for the work to go to threads, and both languages, so that all the image's parts are loaded.
  const filler = Array.from({ length: 30_000 }, (_, i) => `w${(i * i) % 997}`).join(' ');
  const documents = [
    { id: 'en', text: 'And who are you, sir?' },
    { id: 'ru', text: 'Они стали друзьями.' },
    { id: 'filler', text: filler },
  ];
  writeFileSync(INPUT, documents.map((document) => JSON.stringify(document)).join('\n'));
}, 600_000);

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('the image has the built program and its production dependencies, and is not run as root', () => {
  const app = join(image.root, 'app');
  const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const present = (packages) => Object.keys(packages).filter((name) => existsSync(join(app, 'node_modules', name)));
  expect(readdirSync(app).filter((name) => name !== 'NOTICE.md')).toEqual([
    'LICENSE',
    'dist',
    'node_modules',
    'package.json',
    'proto',
  ]);
  expect(present(dependencies)).toEqual(Object.keys(dependencies));
  // protobufjs depends on Node's types.
  expect(present(devDependencies)).toEqual(['@types/node']);
  expect(image.user).toBe('1000:1000');
});

describe.each([
  { overlay: 'monitoring', natsServers: 3, workers: ['worker-0', 'worker-1', 'worker-2'] },
  { overlay: 'laptop-monitoring', natsServers: 1, workers: ['worker-0', 'worker-1'] },
])('the $overlay overlay as local processes', ({ overlay, natsServers, workers }) => {
  let pods;
  let tokens;

  const get = (pod, port, path) => fetch(`http://${pods.at(pod, port)}${path}`);

  async function trikey(token, args, pod = pods.resolve('trikey')) {
    const [node, main] = image.entrypoint;
    const env = { TRIKEY_TOKEN: tokens[token] };
    return JSON.parse(await run(node, [main, ...args, '--json', '--server', pods.at(pod, 'grpc')], { env }));
  }

  async function prometheus(path) {
    const { data, error } = await (await get(pods.resolve('prometheus'), 'http', `/api/v1/${path}`)).json();
    expect(error).toBeUndefined();
    return data;
  }

  const query = async (expr) => (await prometheus(`query?query=${encodeURIComponent(expr)}`)).result;
  const found = async (text, pod = undefined) =>
    (await trikey('read-token', ['search', text], pod)).hits.map(({ id }) => id);

  beforeAll(async () => {
    const secret = await newSecret();
    // NATS would take these for numbers, were they not quoted.
    for (const key of ['nats-password', 'nats-route-password']) secret.stringData[key] = `4e2${secret.stringData[key]}`;
    tokens = secret.stringData;
    pods = new Pods(await render(`deploy/overlays/${overlay}`), secret, image, scratch);
    await pods.start(pods.of('nats'));
    await pods.start(pods.of(...ROLES, 'prometheus'));
  });

  afterAll(() => pods?.stop(pods.all, 'SIGKILL'));

  test('Prometheus scrapes every role, and nothing else', async () => {
    const expected = pods.of(...ROLES).map(({ role, name }) => `${role} ${name} 1`);
    await eventually(async () => {
      const up = (await query('up')).map(({ metric, value }) => `${metric.role} ${metric.instance} ${value[1]}`);
      expect(up.sort()).toEqual(expected.sort());
      expect(await query('sum(trikey_coordinator_active) == 1')).toHaveLength(1);
    });
  });

  test('it indexes, and every router finds the documents', async () => {
    expect(await trikey('write-token', ['index', INPUT])).toMatchObject({ added: 3, words: 30_008 });
    for (const router of pods.of('router')) {
      expect(await found('"who be you"', router)).toEqual(['en']);
      expect(await found('стать друг', router)).toEqual(['ru']);
    }
    expect((await trikey('read-token', ['stats'])).workers.map(({ name }) => name)).toEqual(workers);
  });

  test('every router serves the page, and its API to those with a token', async () => {
    for (const router of pods.of('router')) {
      const search = (headers) => fetch(`http://${pods.at(router, 'web')}/api/search?query=who+be+you`, { headers });
      expect(await (await get(router, 'web', '/main.js')).text()).toContain('Concordance');
      expect((await search({})).status).toBe(401);
      expect(await (await search({ authorization: `Bearer ${tokens['read-token']}` })).json()).toMatchObject({
        total: 1,
      });
    }
  });

  test('NATS asks for credentials, syncs every write, and keeps each stream on every server', async () => {
    expect(pods.of('nats')).toHaveLength(natsServers);
    for (const pod of pods.of('nats')) {
      const { auth_required, jetstream } = await (await get(pod, 'monitor', '/varz')).json();
      expect([auth_required, jetstream.config.sync_always]).toEqual([true, true]);
      expect((await (await get(pod, 'monitor', '/jsz')).json()).streams).toBe(2);
    }
  });

  test('each token opens only its own door', async () => {
    const refused = /token/;
    await expect(trikey('read-token', ['delete', 'en'])).rejects.toThrow(refused);
    await expect(trikey('internal-token', ['search', 'sir'])).rejects.toThrow(refused);
    await expect(trikey('write-token', ['delete', 'en'], pods.of('coordinator')[0])).rejects.toThrow(refused);
  });

  test("promtool finds no fault in any role's metrics", async () => {
    for (const pod of pods.of(...ROLES)) {
      const input = await (await get(pod, 'metrics', '/metrics')).text();
      expect(input).toContain('trikey_nats_connected 1');
      await run('promtool', ['check', 'metrics'], { input });
    }
  });

  test('every query of the dashboard returns numbers, with the labels that its legend names', async () => {
    expect(QUERIES.length).toBeGreaterThan(30);
    await eventually(async () => {
      await found('sir');
      for (const { title, expr, legendFormat } of QUERIES) {
        const series = (await query(expr)).filter(({ value }) => Number.isFinite(Number(value[1])));
        expect(series, `${title}: ${expr}`).not.toEqual([]);
        for (const [, label] of legendFormat.matchAll(/{{(\w+)}}/g)) expect(series[0].metric).toHaveProperty(label);
      }
    });
  });

  test('the alerts read metrics that exist, and none fires', async () => {
    const rules = (await prometheus('rules')).groups.flatMap((group) => group.rules);
    const read = rules.flatMap((rule) => rule.query.match(/trikey_\w+/g) ?? []);
    expect(read).toContain('trikey_replicas_in_sync');
    expect(await prometheus('label/__name__/values')).toEqual(expect.arrayContaining(read));
    expect(rules.filter(({ health, state }) => health !== 'ok' || state === 'firing')).toEqual([]);
  });

  test('the dashboard shows a stopped worker, searches go on, and it comes back on its volume', async () => {
    const { expr } = QUERIES.find(({ title }) => title === 'Files short of replicas');
    const [worker] = pods.of('worker');
    expect(await pods.stop([worker], 'SIGTERM')).toEqual([0]);
    await eventually(async () => expect(await query(`(${expr}) > 0`)).toHaveLength(1));
    expect(await found('"who are you"')).toEqual(['en']);
    await pods.start([worker]);
    await eventually(async () => expect(await query(`(${expr}) == 0`)).toHaveLength(1));
  });

  test('SIGTERM ends every role cleanly, and no log holds a secret', async () => {
    const roles = pods.of(...ROLES);
    expect(await pods.stop(roles, 'SIGTERM')).toEqual(roles.map(() => 0));
    for (const { log, name } of roles)
      for (const line of log.trim().split('\n')) expect(JSON.parse(line)).toMatchObject({ name });
    for (const { log } of pods.all) for (const value of Object.values(tokens)) expect(log).not.toContain(value);
  });
});
