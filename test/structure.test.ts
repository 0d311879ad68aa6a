import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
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

function wrongImports(path: string, source: string): string[] {
  return ts
    .preProcessFile(source)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => posix.join(posix.dirname(path), fileName))
    .filter((target) => !MAY_IMPORT[path.split('/')[0]].includes(target.split('/')[0]))
    .map((target) => `${path} → ${target}`);
}

test('imports point one way: common ← coordinator, worker, router ← app', () => {
  const paths = Object.keys(MAY_IMPORT)
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((path) => path.endsWith('.ts'));
  expect(paths).toContain('worker/indexing/kernel.ts');
  expect(paths.flatMap((path) => wrongImports(path, readFileSync(join(ROOT, path), 'utf8')))).toEqual([]);
});

test.each([
  ['router/keys/a.ts', "import type { B } from '../../worker/b.js';"],
  ['common/a.ts', "export * from '../router/b.js';"],
  ['worker/a.ts', "const b = await import('../app/b.js');"],
  ['app/a.ts', "import '../bench/b.js';"],
])('the check of imports catches %s with %s', (path, source) => {
  expect(wrongImports(path, source)).toHaveLength(1);
});

test('the library exports these values and methods, and no others', async () => {
  expect(Object.keys(library).sort()).toEqual(['TrikeyError', 'connect', 'openIndex']);
  expect(
    Object.keys(await scratchIndex())
      .sort()
      .join(' '),
  ).toBe('add backup close compact concordance delete documents plan reindex restore search stats verify');
});

test('the library exports these names, and no others', () => {
  const entry = join(ROOT, 'dist/app/index.d.ts');
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const names = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .map(({ name }) => name);
  expect(names.sort()).toEqual(
    `AddOptions BuildOptions BuildReport CallOptions CompactReport ConcordanceLine ConcordanceOptions ConnectOptions
    DeleteReport Document DocumentInfo ErrorKind Explanation Hit IndexKind IndexPlan IndexSettings IndexSize IndexStats
    Language LemmaClass MatchOptions OpenOptions PlannedFile Progress Range Route SearchIndex SearchOptions SearchResult
    SearchStats TrikeyError VerifyReport Weights WorkerStatus connect openIndex`.split(/\s+/),
  );
});
