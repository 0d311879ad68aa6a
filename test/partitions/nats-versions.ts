/** The oldest NATS with JetStream that Debian has, and the newest. The default export fetches them before the tests. */
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';

export const SUITES = ['bookworm', 'sid'];

export const natsOf = (suite) => resolve('node_modules/.cache/debian', suite, 'nats-server');

export default function setup() {
  for (const suite of SUITES) execFileSync('test/get-debian.sh', [suite, 'nats-server'], { stdio: 'inherit' });
}
