import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchIndex } from '../scratch.js';
import { indexedTerminal, terminalIn } from './trikey.js';

test('help lists the commands, and a command its flags', () => {
  const { run } = terminalIn({});
  const { status, stdout } = run('trikey --help');
  expect(status).toBe(0);
  for (const command of 'index search concordance delete stats plan verify compact reindex backup'.split(' ')) {
    expect(stdout).toContain(`\n  ${command} `);
  }
  expect(run('trikey search --help').stdout).toMatch(/--within.*--baseline.*the \* of the/s);
});

test('wrong usage exits with 2 and a failure with 1, each with its cause and no stack', () => {
  const { folder, run } = indexedTerminal({ 'a.txt': 'fox' });
  for (const [command, status, cause] of [
    ['serch fox', 2, 'Did you mean search'],
    ['search', 2, 'give a query'],
    ['search fox --within wide', 2, '--within'],
    [`search '"fox'`, 2, 'not closed'],
    ['index a.txt --index new --max-distance 16', 2, '--max-distance'],
    ['index missing.txt --index new', 1, 'missing.txt'],
    ['search fox --index new', 1, 'no index in new'],
    ['index a.txt --index .', 1, 'not a Trikey index'],
    ['index a.txt --max-distance 7', 1, 'trikey reindex'],
    ['delete nobody', 1, 'nobody'],
  ] as const) {
    const result = run(`trikey ${command}`);
    expect(result, command).toMatchObject({ status, stderr: expect.stringContaining(cause) });
    expect(result.stderr, command).not.toMatch(/\n\s+at /);
  }
  expect(existsSync(join(folder, 'new'))).toBe(false);
});

test('a second writer is told who holds the index, and of serve', async () => {
  const { folder, run } = terminalIn({});
  await scratchIndex(join(folder, 'trikey-index'));
  expect(run('trikey delete a')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(new RegExp(`held by process ${process.pid}.*trikey serve`)),
  });
});
