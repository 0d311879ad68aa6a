import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { indexedTerminal, terminalIn } from './trikey.js';

test('indexing again replaces what changed, and --prune drops what is gone from those paths', () => {
  const { run, json } = indexedTerminal({ 'x/a.txt': 'fox', 'x/b.txt': 'fox', 'x/c.txt': 'fox', 'xy/d.txt': 'fox' });
  run('rm x/a.txt xy/d.txt; echo dog > x/b.txt');
  expect(json('trikey index x')).toMatchObject({ added: 0, replaced: 1, unchanged: 1, pruned: 0 });
  expect(run('trikey index x --prune').stdout).toBe('0 documents added, 2 unchanged, 1 pruned\n');
  expect(run('trikey search fox --no-snippets').stdout.match(/\S+\.txt/g)).toEqual(['x/c.txt', 'xy/d.txt']);
});

test('what is skipped is named and counted, and --strict makes it a failure', () => {
  const { run } = terminalIn({ 'a.jsonl': '{"id": "a", "text": "fox"}\n{"id":', 'b.pdf': '%PDF-1.7\n' });
  const lenient = run('trikey index . --language none');
  expect(lenient).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('1 document added, 1 file and 1 record skipped'),
  });
  expect(lenient.stderr).toMatch(/a\.jsonl, line 2: skipped.*b\.pdf: skipped/s);
  expect(run('trikey index . --strict')).toMatchObject({ status: 1, stderr: expect.stringContaining('--strict') });
});

test('standard input is indexed', () => {
  const { run, json } = terminalIn({});
  expect(run(`echo '{"id": "note", "text": "she saw it"}' | trikey index -`).status).toBe(0);
  expect(json('trikey search see').hits).toMatchObject([{ id: 'note' }]);
});

test('a terminal gets a progress bar with the rate and the time left, and a pipe does not', () => {
  const { run, onTerminal } = terminalIn({ 'a.txt': 'the fox '.repeat(100) });
  expect(onTerminal('trikey index a.txt --language none')).toMatch(/[█░]{20} .*words\/s, \d+ s left.*U = \d/s);
  expect(run('trikey index a.txt --language none --index other').stderr).not.toMatch(/[█░]/);
});

test('the upkeep commands report what they did', () => {
  const { run, json } = indexedTerminal({ 'a.txt': 'to be or not', 'b.txt': 'to be', 'c.txt': 'to', 'd.txt': 'to' });
  expect(run('trikey plan').stdout).toMatch(/\d+: \[0, 0\] → \[0, \d\].*; +[\d.]+%, phase 1, to/);
  expect(run('trikey delete b.txt').stdout).toBe('1 document deleted\n');
  expect(run('trikey stats').stdout).toMatch(/documents +3 \(1 deleted/);
  expect(json('trikey compact')).toMatchObject({ reclaimed: 1 });
  expect(run('trikey reindex --max-distance 3').stdout).toContain('3 documents reindexed');
  expect(run('trikey backup copy && trikey restore copy --index new').status).toBe(0);
  expect(json('trikey stats --index new')).toMatchObject({ documents: 3, settings: { maxDistance: 3 } });
});

test('a missing backup or an empty folder name is refused, and makes no index', () => {
  const { folder, run } = terminalIn({ 'a.txt': 'fox' });
  expect(run('trikey restore monday')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no finished backup in monday'),
  });
  expect(run('trikey index a.txt --index ""')).toMatchObject({ status: 2, stderr: expect.stringContaining('empty') });
  expect(readdirSync(folder)).toEqual(['a.txt']);
});

test('verify fails on damage, and names the block', () => {
  const { folder, run } = indexedTerminal({ 'a.txt': 'Unmistakable' });
  expect(run('trikey verify')).toMatchObject({ status: 0, stdout: expect.stringContaining('whole') });
  const blocks = join(folder, 'trikey-index', 'trikey.blocks');
  for (const path of readdirSync(blocks).map((name) => join(blocks, name))) {
    writeFileSync(path, readFileSync(path, 'latin1').replace('Unmistakable', 'Unmistakably'), 'latin1');
  }
  const failure = {
    status: 1,
    stderr: expect.stringMatching(/block 0 of index file \d+ in segment \w+ fails its checksum/),
  };
  expect(run('trikey verify')).toMatchObject(failure);
  expect(run('trikey search unmistakable')).toMatchObject({ ...failure, stdout: '' });
});

test('a moved folder is noticed, and the command that is given mends it', () => {
  const { run, json } = terminalIn({
    'my books/x/a.txt': 'red fox',
    'my books/b.csv': 'text\nold fox',
    'c.txt': 'red fox',
  });
  run('trikey index "my books" --index i && mv "my books" new');
  expect(run('trikey index mistyped --prune --index i')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no document from it'),
  });
  const { stderr } = run('trikey index new --index i');
  expect(stderr).toMatch(/same text as 2 documents whose files are gone/);
  expect(run(stderr.split('run: ')[1]).stdout).toBe('0 documents added, 2 unchanged, 2 pruned\n');
  expect(run('trikey index c.txt --index i').stderr).toBe('');
  expect(run('rm c.txt && trikey index c.txt --prune --index i').stdout).toContain('1 pruned');
  expect(json('trikey search fox --index i').total).toBe(2);
});

test('fields come from names and columns, filter a search, and show in stats', () => {
  const { run, json } = terminalIn({
    'd/US_1990.csv': 'head,body,by\nRed,fox,A\u001b[2J',
    'd/FR_2001.txt': 'Red fox',
    'q.jsonl': '{"query": "red", "where": ["year<2000"]}\n{"query": "red", "matchCase": true}',
  });
  expect(run('trikey index d --name-pattern {country}_{year} --text-field head --text-field body').stdout).toContain(
    'Read as English and Russian',
  );
  expect(json('trikey search red fox --where "year>1900" --where country=us').hits).toMatchObject([
    { fields: { year: 1990 } },
  ]);
  expect(run('trikey search --queries q.jsonl --json').stdout.match(/"total":\d/g)).toEqual(['"total":1', '"total":0']);
  expect(run('trikey search red --where yaer=1')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"year"'),
  });
  expect(run('trikey stats').stdout).toMatch(
    /^by +1 document +A\uFFFD\[2J \(1\)\ncountry .*\nyear +2 documents +1990 to 2001$/m,
  );
});
