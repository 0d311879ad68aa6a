import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { intersects, subset } from 'semver';
import ts from 'typescript';
import { expect, test } from 'vitest';
import * as library from '../app/index.js';
import { scratchIndex } from './scratch.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const ROLES = ['coordinator', 'worker', 'router'];
const MAY_IMPORT = {
  common: ['common'],
  ...Object.fromEntries(ROLES.map((role) => [role, ['common', role]])),
  app: ['common', ...ROLES, 'app'],
};

function importsOf(path: string, source: string): string[] {
  return ts
    .preProcessFile(source)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => posix.join(posix.dirname(path), fileName).replace(/js$/, 'ts'));
}

function wrongImports(path: string, source: string): string[] {
  return importsOf(path, source)
    .filter((target) => !MAY_IMPORT[path.split('/')[0]].includes(target.split('/')[0]))
    .map((target) => `${path} → ${target}`);
}

function sourcesIn(folders: string[]): Map<string, string> {
  const paths = folders
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((path) => /\.tsx?$/.test(path));
  return new Map(paths.map((path) => [path.replace(/x$/, ''), readFileSync(join(ROOT, path), 'utf8')]));
}

/** The files that are in a circle of imports, or lead to one. */
function inCircles(sources: Map<string, string>): string[] {
  const left = new Map([...sources].map(([path, source]) => [path, importsOf(path, source)]));
  for (let size = -1; size !== left.size; ) {
    size = left.size;
    for (const [path, imports] of left) if (!imports.some((target) => left.has(target))) left.delete(path);
  }
  return [...left.keys()];
}

test('imports point one way: common ← coordinator, worker, router ← app', () => {
  const sources = sourcesIn(Object.keys(MAY_IMPORT));
  expect([...sources.keys()]).toContain('worker/indexing/kernel.ts');
  expect([...sources].flatMap(([path, source]) => wrongImports(path, source))).toEqual([]);
});

test('no imports go in a circle', () => {
  const circle = new Map([
    ['a.ts', "import type { B } from './b.js';"],
    ['b.ts', "import './a.js';"],
  ]);
  expect(inCircles(circle)).toHaveLength(2);
  expect(inCircles(sourcesIn([...Object.keys(MAY_IMPORT), 'bench']))).toEqual([]);
});

test.each([
  ['router/keys/a.ts', "import type { B } from '../../worker/b.js';"],
  ['common/a.ts', "export * from '../router/b.js';"],
  ['worker/a.ts', "const b = await import('../app/b.js');"],
  ['app/a.ts', "import '../bench/b.js';"],
])('the check of imports catches %s with %s', (path, source) => {
  expect(wrongImports(path, source)).toHaveLength(1);
});

test('`engines` admits no Node that a dependency refuses, or that lacks zlib.crc32', () => {
  const read = (name) => JSON.parse(readFileSync(join(ROOT, name), 'utf8'));
  const admitted = read('package.json').engines.node;
  const needs = Object.entries(read('package-lock.json').packages).filter(
    ([, { dev, engines }]) => !dev && engines?.node,
  );
  expect(needs.length).toBeGreaterThan(10);
  expect(needs.filter(([, { engines }]) => !subset(admitted, engines.node)).map(([name]) => name)).toEqual([]);
  expect(intersects(admitted, '<20.15.0 || >=21.0.0 <22.2.0')).toBe(false);
});

test('the library exports these values and methods, and no others', async () => {
  expect(Object.keys(library).sort()).toEqual(['TrikeyError', 'connect', 'openIndex', 'readFiles']);
  expect(
    Object.keys(await scratchIndex())
      .sort()
      .join(' '),
  ).toBe(
    'add backup close collocates compact concordance count delete documents plan reindex restore search show stats verify',
  );
});

test('the library exports these names, and no others', () => {
  const entry = join(ROOT, 'dist/app/index.d.ts');
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const names = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .map(({ name }) => name);
  expect(names.sort()).toEqual(
    `AddOptions BuildOptions BuildReport CallOptions Collocate CollocatesOptions CollocatesResult CompactReport ConcordanceLine ConcordanceOptions ConnectOptions
    CountOptions CountResult DeleteReport Document DocumentInfo ErrorKind Explanation FieldStats Fields Frequency Group Hit IndexKind IndexPlan IndexSettings IndexSize IndexStats InputProblem
    Language LemmaClass LineOptions MatchOptions Measure OpenOptions PlannedFile Progress Range ReadFilesOptions Route SearchIndex SearchOptions SearchResult
    SearchStats ShowOptions ShownDocument TableOptions TrikeyError VerifyReport Weights WorkerStatus connect openIndex readFiles`.split(
      /\s+/,
    ),
  );
});
