import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { intersects, subset } from 'semver';
import ts from 'typescript';
import { expect, test } from 'vitest';
import * as library from '../app/index.js';
import { scratchIndex } from './scratch.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** A folder may import itself, and those of the layers before its own. */
const LAYERS = [['common'], ['engine', 'inputs'], ['router', 'worker', 'coordinator'], ['app']];
const MAY_IMPORT = Object.fromEntries(
  LAYERS.flatMap((layer, i) => layer.map((folder) => [folder, [folder, ...LAYERS.slice(0, i).flat()]])),
);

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

/**
 * The imports between folders that are part of a circle, as `from → to`. An import counts where the two paths part: as
 * one between sibling folders, or between a folder's own files and one of its subfolders.
 */
function folderCircles(sources: Map<string, string>): string[] {
  const imported = new Map<string, Set<string>>();
  for (const [path, source] of sources) {
    for (const target of importsOf(path, source)) {
      const folders = [path, target].map((each) => posix.dirname(each).split('/'));
      let depth = 0;
      while (depth < folders[0].length && folders[0][depth] === folders[1][depth]) depth++;
      // A folder's own files are another party than the folder as its siblings see it.
      const [from, to] = folders.map((names) => [...names, '*'].slice(0, depth + 1).join('/'));
      if (from !== to) imported.set(from, (imported.get(from) ?? new Set()).add(to));
    }
  }
  const reaches = (from: string, to: string): boolean => {
    const reached = new Set([from]);
    for (const folder of reached) for (const next of imported.get(folder) ?? []) reached.add(next);
    return reached.has(to);
  };
  return [...imported]
    .flatMap(([from, targets]) => [...targets].filter((to) => reaches(to, from)).map((to) => `${from} → ${to}`))
    .sort();
}

test('imports point one way: common ← engine, inputs ← router, worker, coordinator ← app', () => {
  const sources = sourcesIn(Object.keys(MAY_IMPORT));
  expect([...sources.keys()]).toContain('worker/build/kernel.ts');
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

test.each([...LAYERS.flat(), 'bench'])('no folders of %s import each other in a circle', (folder) => {
  expect(folderCircles(sourcesIn([folder]))).toEqual([]);
});

test.each([
  [{ 'a/b/x.ts': '../c/d/x.js', 'a/c/y.ts': '../b/y.js' }, ['a/b → a/c', 'a/c → a/b']],
  [{ 'a/x.ts': './b/x.js', 'a/b/c/y.ts': '../../y.js' }, ['a/* → a/b', 'a/b → a/*']],
  [{ 'a/x.ts': '../b/x.js', 'b/y.ts': '../c/y.js', 'c/z.ts': '../a/z.js' }, ['a → b', 'b → c', 'c → a']],
  [{ 'a/x.ts': './b/x.js', 'a/b/y.ts': '../c/y.js', 'a/y.ts': './x.js' }, []],
])('the check of folders finds in %j the circle %j', (imports, circle) => {
  const sources = Object.entries(imports).map(
    ([path, target]) => [path, `import type { T } from '${target}';`] as const,
  );
  expect(folderCircles(new Map(sources))).toEqual(circle);
});

test.each([
  ['inputs/a.ts', "import '../engine/b.js';"],
  ['engine/a.ts', "import '../router/b.js';"],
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
