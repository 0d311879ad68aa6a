import { defineConfig } from 'vitest/config';

const BROWSER = ['test/browser/*.test.ts'];
const DEPLOY = ['test/deploy/*.test.ts'];
const FAULTS = [
  'test/cluster/*.test.ts',
  'test/upkeep/{crashes,damage,full-disk,sharing}.test.ts',
  'test/api/idle.test.ts',
];
const PARTITIONS = ['test/partitions/*.test.ts'];
const globalSetup = 'test/get-nats-server.ts';

/** The slower suites each have a mode. `browser`, `deploy` and `partitions` need Debian's packages; the others need only Node. */
const SUITES: Record<string, object> = {
  test: { include: ['test/**/*.test.ts'], exclude: [...BROWSER, ...DEPLOY, ...FAULTS, ...PARTITIONS], globalSetup },
  faults: { include: FAULTS, globalSetup },
  partitions: { include: PARTITIONS, globalSetup: 'test/partitions/nats-versions.ts' },
  browser: { include: BROWSER },
  deploy: { include: DEPLOY },
};

export default defineConfig(({ mode }) => ({
  test: { ...SUITES[mode], testTimeout: 120_000, hookTimeout: 120_000, maxWorkers: 2 },
}));
