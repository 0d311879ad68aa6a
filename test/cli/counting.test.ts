import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { indexedTerminal } from './trikey.js';

const RECORDS = [
  { id: 'r1', text: 'The end of the road.\nThe end of the day.\x1b[2J', party: '=1+1' },
  { id: 'r2', text: 'At the вершина of the hill', party: '日本' },
];
const FILES = {
  'a.jsonl': RECORDS.map((record) => JSON.stringify(record)).join('\n'),
  'b.txt': 'one two three four five',
};

test('tables are aligned by the width of their text, with a bar for each row', () => {
  const { run } = indexedTerminal(FILES);
  expect(run(`trikey count '"the * of the"' --by gap`).stdout.split('\n').slice(0, 3)).toEqual([
    'gap      matches  documents',
    `end            2          1  ${'█'.repeat(20)}`,
    `вершина        1          1  ${'█'.repeat(10)}`,
  ]);
  expect(run('trikey count of --by party').stdout).toMatch(/\n=1\+1 {10}2 .*\n日本 {10}1 .*\n\(none\) {8}0 /);
  expect(run('trikey collocates of --min-count 1 --limit 1').stdout).toMatch(
    /^word.*\nthe .*█\n.*These are 1 of \d+ rows/,
  );
});

test('CSV has a byte order mark, numbers as numbers, and no formula', () => {
  const { run } = indexedTerminal(FILES);
  const { stdout } = run("trikey count '*' --by party --by match --where id=r1 --against id=r1\\|r2 --csv");
  expect(stdout).toMatch(/^\uFEFFparty,match,matches,.*\n"'=1\+1"/);
  expect(parse(stdout, { bom: true }).map(([, word]) => word)).toContain('вершина');
  expect(run('trikey count the --by match --where id=r2 --against id=r1 --csv').stdout).toMatch(/,-0\.\d+,-0\.\d+\n$/);
  expect(run('trikey concordance hill --bom').stdout).toMatch(/^\uFEFFid,position,/);
  expect(
    run(`printf '{"query":"end"}\\n{"query":"("}\\n{"query":"of"}' | trikey count --queries - --csv`),
  ).toMatchObject({
    stdout: expect.stringMatching(/^\uFEFFquery,matches,documents,words,perMillion\n"end",2,1,.*\n"of",3,2,.*\n$/),
    stderr: expect.stringContaining('line 2'),
  });
});

test('show takes a place as the concordance prints it, marks matches, and keeps lines but no escapes', () => {
  const { run } = indexedTerminal(FILES);
  expect(run('trikey show b.txt:2 --context 1').stdout).toMatch(/^b\.txt\nwords: 5, from 1\n\ntwo three four\n$/);
  expect(run('trikey show r1 --query end').stdout).toContain('The [end] of the road.\nThe [end] of the day.\uFFFD[2J');
  expect(run('trikey show r9')).toMatchObject({ status: 1, stderr: 'error: no document has the id "r9"\n' });
});

test('a line of --queries with keys of its own gets its own head in CSV', () => {
  const lines = ['{"query":"a"}', '{"query":"b"}', '{"query":"a","by":"right"}'];
  const { stdout } = indexedTerminal({ 'a.txt': 'a b' }).run(
    `printf '%s\\n' '${lines.join("' '")}' | trikey count --queries - --csv`,
  );
  expect(stdout.match(/^.?query,\w+/gm)).toEqual(['\uFEFFquery,matches', 'query,right']);
});
