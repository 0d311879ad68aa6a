import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import ts from 'typescript';
import { describe, expect, onTestFinished, test } from 'vitest';
import { listenWeb } from '../../app/http/listen.js';
import { commandOf } from '../../app/page/components/format.js';
import { TrikeyError } from '../../common/api/errors.js';
import { checkOptions, OPTIONS, type OptionRow, pickOptions, type ReadCall, rowsOf } from '../../common/api/options.js';
import { PROTOS } from '../../common/grpc/protos.js';
import { createLogger } from '../../common/telemetry/log.js';
import { collect } from './loopback.js';
import { addressOf, clientOf } from './remote-engine.js';

const built = (path: string) => fileURLToPath(new URL(`../../dist/${path}`, import.meta.url));
const CALLS = Object.keys(OPTIONS) as ReadCall[];
const titleOf = (call: ReadCall) => call[0].toUpperCase() + call.slice(1);

/** No default, and no other option's value. */
function sampleOf(name: string, row: OptionRow, place: number): unknown {
  if (row.type === 'choice') return row.choices.at(-1);
  const weights = { rank: 1, bm25: 2, proximity: 0.5 };
  return { flag: !row.default, integer: 11 + place, text: `-${name}`, list: [`${name} 1`, '-2'], weights }[row.type];
}

describe.each(CALLS)('every option of %s', (call) => {
  const rows = [...rowsOf(call)];
  const options = Object.fromEntries(rows.map(([name, row], place) => [name, sampleOf(name, row, place)]));
  const subject = { [call === 'show' ? 'id' : 'query']: 'a' };

  /** An engine that notes the options that reach it, and refuses the call. */
  function recorder() {
    const received = [];
    const record = (_, given) => {
      received.push(pickOptions(call, given));
      throw new TrikeyError('invalid', 'noted');
    };
    return { received, engine: { [call]: record } as never };
  }

  async function receivedFromShell(command: string) {
    const { received, engine } = recorder();
    const line = `trikey() { "$NODE" "$MAIN" "$@"; }; ${command} --server ${await addressOf(engine)} || true`;
    await promisify(execFile)('sh', ['-c', line], { env: { NODE: process.execPath, MAIN: built('app/cli/main.js') } });
    return received;
  }

  test('is a field of the proto request, which has no others', () => {
    const { field } = PROTOS[`trikey.v1.${titleOf(call)}Request`].type as { field: { name: string }[] };
    const names = rows.map(([name, row]) => (row.default === true ? `omit${name}` : name).toLowerCase());
    expect(field.map(({ name }) => name.toLowerCase()).sort()).toEqual([...names, ...Object.keys(subject)].sort());
  });

  test('reaches the engine over gRPC', async () => {
    const { received, engine } = recorder();
    const answer = clientOf(await addressOf(engine))[call]('a', options);
    await expect(answer instanceof Promise ? answer : collect(answer)).rejects.toThrow('noted');
    expect(received).toEqual([options]);
  });

  test('reaches it over HTTP, and is described in OpenAPI', async () => {
    const { received, engine } = recorder();
    const site = await listenWeb(engine, [], {
      host: '127.0.0.1',
      port: 0,
      log: createLogger('web', 'test', 'silent'),
    });
    onTestFinished(() => site.close(0));
    const pairs = Object.entries({ ...subject, ...options }).flatMap(([name, value]) =>
      name === 'weights'
        ? Object.entries(value).map(([part, weight]) => [`${name}.${part}`, String(weight)])
        : [value].flat().map((item) => [name, String(item)]),
    );
    await fetch(`${site.url}api/${call}?${new URLSearchParams(pairs)}`);
    expect(received).toEqual([options]);
    const { paths } = await (await fetch(`${site.url}api/openapi.json`)).json();
    const described = paths[`/api/${call}`].get.parameters.filter(({ description }) => description);
    expect(described.map(({ name }) => name)).toEqual(
      expect.arrayContaining(pairs.map(([name]) => name).filter((name) => name !== 'id')),
    );
  });

  test('reaches it from the command that the page shows', async () => {
    const weights = options.weights && Object.values(options.weights).join();
    expect(await receivedFromShell(commandOf(call, { ...subject, ...options, weights }, []))).toEqual([options]);
  });

  if (call === 'concordance' || call === 'show') return;

  test('reaches it from a line of --queries', async () => {
    const line = JSON.stringify({ ...subject, ...options });
    expect(await receivedFromShell(`echo '${line}' | trikey ${call} --within 1 --queries -`)).toEqual([options]);
  });
});

test("users of the library see each option's comment", () => {
  const entry = built('app/index.d.ts');
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, strict: true, types: [] });
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
  const propertyOf = (call: ReadCall, name: string) =>
    checker
      .getDeclaredTypeOfSymbol(checker.tryGetMemberInModuleExports(`${titleOf(call)}Options`, module))
      .getProperty(name);
  for (const call of CALLS) for (const [name] of rowsOf(call)) expect(propertyOf(call, name), name).toBeDefined();
  const commentOf = (call, name) => ts.displayPartsToString(propertyOf(call, name).getDocumentationComment(checker));
  expect(commentOf('count', 'matchCase')).toBe('Every word is exact, and must have the capitals typed.');
  expect(commentOf('search', 'limit')).toBe('Default 10.');
});

test.each([
  ['search', { within: 1001 }, 'limit', 'the window (`within`) is 1001, over the limit of 1,000'],
  ['search', { within: null }, 'invalid', 'the window (`within`) must be a whole number of at least 0, not null'],
  ['search', { limit: '3' }, 'invalid', 'the page size (`limit`) must be a whole number of at least 0, not "3"'],
  ['search', { scope: 'page' }, 'invalid', '`scope` must be sentence or paragraph, not "page"'],
  ['search', { weights: { bm25: -1 } }, 'invalid', 'the bm25 weight must be a number of at least 0, not -1'],
  ['search', { where: 'a=b' }, 'invalid', '`where` must be a list of strings, such as ["year>=1900"]'],
  [
    'concordance',
    { sample: 0 },
    'invalid',
    'the size of the sample (`sample`) must be a whole number of at least 1, not 0',
  ],
  ['concordance', { sort: 1 }, 'invalid', '`sort` must be a string'],
  ['count', { by: [1] }, 'invalid', '`by` must be a list of strings, such as ["year"]'],
  ['count', { against: Array(33).fill('a=b') }, 'limit', '`against` is over the limit of 32 conditions'],
  ['collocates', { measure: 'z' }, 'invalid', '`measure` must be one of logdice, mi, t, ll, count, not "z"'],
  ['show', { query: 1 }, 'invalid', 'the query must be a string'],
])('%s refuses %j', (call, options, kind, message) => {
  expect(() => checkOptions(call as ReadCall, options as never)).toThrow(expect.objectContaining({ kind, message }));
});

test("what stands for a default passes, and so do another call's options", () => {
  const options = { within: undefined, limit: null, where: '', weights: { rank: null }, sample: -1, toString: 1 };
  expect(() => checkOptions('search', options as never)).not.toThrow();
});
