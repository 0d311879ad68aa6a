import { lstatSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { codeOf, TrikeyError } from '../common/api/errors.js';
import { giveWay } from './bytes/pace.js';
import { causeOf, type InputProblem, type Source } from './model/contract.js';
import { nameToText } from './names.js';

const VERSION_CONTROL = new Set(['.git', '.hg', '.svn', '.bzr', '.jj', '_darcs']);
const INDEX_MARK = 'trikey.manifest';

/** A name met on the walk. `raw` and `real` hold one byte in each character, since a name need not be UTF-8. */
interface Place {
  path: string;
  raw: string;
  /** With every symbolic link resolved: the identity of the file. */
  real: string;
}

const bytesOf = (raw: string): Buffer => Buffer.from(raw, 'latin1');
const rawOf = (path: string): string => Buffer.from(path).toString('latin1');
const realOf = (raw: string): string => realpathSync.native(bytesOf(raw), 'latin1');

function realOrGiven(raw: string): string {
  try {
    return realOf(raw);
  } catch {
    return raw;
  }
}

class Walk {
  readonly sources: Source[] = [];
  readonly problems: InputProblem[] = [];
  /** The path under which each real file or folder was first met. */
  private readonly met = new Map<string, string>();
  private readonly links: Place[] = [];
  private readonly excluded: Set<string>;

  constructor(exclude: string[]) {
    this.excluded = new Set(exclude.map((folder) => realOrGiven(rawOf(resolve(folder)))));
  }

  async argument(given: string): Promise<void> {
    if (given === '-') {
      if (!this.sources.some(({ kind }) => kind === 'stdin')) this.sources.push({ kind: 'stdin', path: 'stdin' });
      return;
    }
    const path = resolve(given);
    let stats: Stats;
    try {
      stats = statSync(given);
    } catch (error) {
      if (['ENOENT', 'ENOTDIR', 'ERR_INVALID_ARG_VALUE'].includes(String(codeOf(error)))) {
        throw new TrikeyError('not-found', `no such file or folder: ${given || '""'}`, { cause: error });
      }
      return this.report(path, causeOf(error), 'file-skipped');
    }
    const raw = rawOf(path);
    const place = { path, raw, real: realOrGiven(raw) };
    if (this.excluded.has(place.real) && stats.isDirectory())
      this.report(path, 'the index folder itself; left out', 'warning');
    else if (stats.isFile() || stats.isDirectory()) await this.visit(place, stats);
    else if (this.isNew(place)) this.sources.push({ kind: 'pipe', path, location: bytesOf(raw) });
  }

  /** Links come last, so that a file keeps its own name as its id whatever else points at it. */
  async followLinks(): Promise<void> {
    for (const link of this.links) {
      try {
        await this.visit({ ...link, real: realOf(link.raw) }, statSync(bytesOf(link.raw)));
      } catch (error) {
        const cause = codeOf(error) === 'ENOENT' ? 'a symbolic link to nothing' : causeOf(error);
        this.report(link.path, cause, 'file-skipped');
      }
    }
  }

  private async visit(place: Place, stats: Stats): Promise<void> {
    if (stats.isSymbolicLink()) this.links.push(place);
    else if (this.excluded.has(place.real) || !this.isNew(place)) return;
    else if (stats.isDirectory()) await this.folder(place);
    else if (stats.isFile()) {
      this.sources.push({ kind: 'file', path: place.path, location: bytesOf(place.raw), size: stats.size });
    } else {
      const kind = stats.isFIFO() ? 'a named pipe' : stats.isSocket() ? 'a socket' : 'a device';
      this.report(place.path, `${kind}, not a regular file`, 'file-skipped');
    }
  }

  private async folder({ path, raw, real }: Place): Promise<void> {
    let names: string[];
    try {
      names = readdirSync(bytesOf(raw), 'latin1').sort();
    } catch (error) {
      return this.report(path, causeOf(error), 'file-skipped');
    }
    if (names.includes(INDEX_MARK)) return this.report(path, 'a Trikey index; left out', 'warning');
    for (const name of names) {
      const place = { path: join(path, nameToText(bytesOf(name))), raw: join(raw, name), real: join(real, name) };
      try {
        if (VERSION_CONTROL.has(name)) this.report(place.path, 'version control data; left out', 'warning');
        else await this.visit(place, lstatSync(bytesOf(place.raw)));
      } catch (error) {
        this.report(place.path, causeOf(error), 'file-skipped');
      }
      await giveWay();
    }
  }

  private isNew({ path, real }: Place): boolean {
    const first = this.met.get(real);
    if (first === undefined) this.met.set(real, path);
    else if (first !== path) this.report(path, `the same as ${first}; read once, under that name`, 'warning');
    return first === undefined;
  }

  private report(path: string, cause: string, effect: InputProblem['effect']): void {
    this.problems.push({ path, cause, effect });
  }
}

/** Everything to read under `paths`: arguments in the order given, a folder's entries in byte order, links last. */
export async function listSources(
  paths: string[],
  exclude: string[],
): Promise<{ sources: Source[]; problems: InputProblem[] }> {
  const walk = new Walk(exclude);
  for (const path of paths) await walk.argument(path);
  await walk.followLinks();
  return { sources: walk.sources, problems: walk.problems };
}
