/** `npm run bench -- CORPUS_DIR [flags]`: reports go to standard output and to files, progress to standard error. */
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TrikeyError } from '../common/api/errors.js';
import { cluster } from './modes/cluster.js';
import { counting } from './modes/counting.js';
import { documents } from './modes/documents.js';
import { incremental } from './modes/incremental.js';
import { large } from './modes/large.js';
import { memory } from './modes/memory.js';
import { operators } from './modes/operators.js';
import { scaling } from './modes/scaling.js';
import { sideBySide } from './modes/side-by-side.js';
import { stopping } from './modes/stopping.js';
import { writes } from './modes/writes.js';
import { distances, sweep } from './paper/settings.js';
import { techniques } from './paper/techniques.js';
import type { Findings } from './report/findings.js';
import { saveFindings } from './report/output.js';
import { joinRuns } from './report/runs.js';
import { type Mode, parseOptions, runName } from './setup/options.js';
import { announce, prepare, type Setup } from './setup/setup.js';

const RUNNERS: Record<Mode, (setup: Setup) => Promise<Findings>> = {
  'side-by-side': sideBySide,
  operators,
  counting,
  cluster,
  incremental,
  stopping,
  memory,
  documents,
  writes,
  large,
  distances,
  techniques,
  sweep,
  scaling,
};

const options = parseOptions(process.argv.slice(2));
const root = mkdtempSync(join(tmpdir(), 'trikey-bench-'));
const remove = (folder: string): void => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
process.once('exit', () => remove(root));
process.once('SIGINT', () => process.exit(130));
process.once('SIGTERM', () => process.exit(143));

try {
  const setup = await prepare(options, root);
  for (const mode of options.modes) {
    const scratch = join(root, mode);
    const runs: Findings[] = [];
    while (runs.length < options.runs) {
      announce(`Run ${runs.length + 1} of ${options.runs}`);
      mkdirSync(scratch);
      runs.push(await RUNNERS[mode]({ ...setup, scratch }));
      remove(scratch);
    }
    console.log(saveFindings(setup, runName(mode, options), joinRuns(runs)));
  }
  announce(`Results are in ${options.out}`);
} catch (error) {
  console.error(error instanceof TrikeyError ? `error: ${error.message}` : error);
  process.exit(1);
}
