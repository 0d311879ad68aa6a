import { defineConfig } from 'vitest/config';

const DEPLOY = ['test/deploy/*.test.ts'];
const FAULTS = ['test/cluster/*.test.ts', 'test/upkeep/{crashes,damage,full-disk}.test.ts'];
const globalSetup = 'test/get-nats-server.ts';

/** The slower suites each have a mode. `deploy` needs kubectl and Prometheus; the others need only Node. */
const SUITES: Record<string, object> = {
  test: { include: ['test/**/*.test.ts'], exclude: [...DEPLOY, ...FAULTS], globalSetup },
  faults: { include: FAULTS, globalSetup },
  deploy: { include: DEPLOY },
};

export default defineConfig(({ mode }) => ({
  test: { ...SUITES[mode], testTimeout: 120_000, hookTimeout: 120_000, maxWorkers: 2 },
}));
