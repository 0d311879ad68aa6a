import { join } from 'node:path';
import { expect, test } from 'vitest';
import { indexedTerminal } from './trikey.js';

const BOOKS = { 'a.txt': 'And who are you, sir?', 'b.txt': 'You are the one who sails the open sea.' };
const ESCAPE = '\x1b';

test('search prints hits by relative path, and JSON with the absolute one', () => {
  const { folder, run, json } = indexedTerminal(BOOKS);
  expect(run('trikey search who are you')).toEqual({
    status: 0,
    stdout: expect.stringMatching(
      /^1\. a\.txt .*span 2\n {3}And who are you, sir\?\n2\. b\.txt .*\n.*\n2 matching documents/,
    ),
    stderr: '',
  });
  expect(json('trikey search who you -sea')).toEqual({
    total: 1,
    tookMs: expect.any(Number),
    hits: [
      {
        id: join(folder, 'a.txt'),
        score: expect.any(Number),
        span: 2,
        positions: [1, 3],
        snippet: BOOKS['a.txt'],
        highlights: [
          [4, 7],
          [12, 15],
        ],
      },
    ],
    stats: expect.objectContaining({ postingsRead: expect.any(Number), bytesRead: expect.any(Number) }),
  });
  expect(run('trikey search who are you --explain').stdout).toMatch(
    /FL-number.*three-component.*ordinary index would read 6/s,
  );
});

test('no hits is a success, which says where the words stand further apart', () => {
  const { run } = indexedTerminal(BOOKS);
  expect(run('trikey search you sea')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/No matches.*1 document holds.*--anywhere/s),
  });
});

test('--queries answers line for line, with flags as defaults, and goes on after a bad one', () => {
  const { run } = indexedTerminal(BOOKS);
  const lines = [
    '{"query": "who are"}',
    '{"query": "apple~2"}',
    'nonsense',
    '{"query": "who are", "ordered": false, "x": 1}',
  ];
  const { status, stdout } = run(
    `printf '%s\\n' '${lines.join("' '")}' > q; trikey search --queries q --ordered --json`,
  );
  expect(status).toBe(0);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { total: 1 },
    { error: expect.stringContaining('fuzzy') },
    { error: expect.stringContaining('not JSON') },
    { total: 2 },
  ]);
});

test('matches are coloured on a terminal, unless NO_COLOR is set', () => {
  const { onTerminal } = indexedTerminal(BOOKS);
  expect(onTerminal('trikey search sir')).toContain(`${ESCAPE}[31msir`);
  const plain = onTerminal('NO_COLOR=1 trikey search sir');
  expect(plain).toContain('you, sir?');
  expect(plain).not.toContain(ESCAPE);
});

test('control characters in a document never reach the terminal', () => {
  const odd = `${ESCAPE}[2J\x07\x7f\x9b\u202E`;
  const { run } = indexedTerminal({
    'a.jsonl': JSON.stringify({ id: `id${odd}`, title: odd, text: `${odd} fox ${odd} dog${odd}` }),
  });
  for (const command of ['search', 'search --json', 'concordance', 'concordance --csv']) {
    const { stdout } = run(`trikey ${command} fox dog`);
    expect(stdout, command).toContain('fox');
    expect(stdout.replaceAll('\n', ''), command).not.toMatch(/\p{Cc}|\u202E/u);
  }
});

test('a concordance aligns its matches, and its CSV holds no formula', () => {
  const { run } = indexedTerminal({
    'a.jsonl': '{"id": "=a", "text": "=1+1 fox @sum"}\n{"id": "b", "text": "日本 fox"}',
  });
  const lines = run('trikey concordance fox').stdout.trimEnd().split('\n');
  // Each ideograph is two columns wide.
  expect(lines.map((line) => line.indexOf('fox'))).toEqual([40, 38]);
  expect(run('trikey concordance fox --csv').stdout.split('\n').slice(0, 2)).toEqual([
    'id,position,span,left,match,right',
    `"'=a",2,0,"'=1+1","fox","'@sum"`,
  ]);
});

test('a concordance piped into head ends quietly', () => {
  const { run } = indexedTerminal({ 'a.txt': 'the fox '.repeat(4000) });
  const { stdout, stderr } = run('{ trikey concordance fox --json; echo "exit $?" >&2; } | head -1');
  expect(JSON.parse(stdout).positions).toEqual([1]);
  expect(stderr).toBe('exit 0\n');
});
