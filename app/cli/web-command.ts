import type { Command } from 'commander';
import type { ServerFlags } from '../servers/process.js';
import type { ReaderFlags } from '../servers/reader.js';
import { type IndexFlags, indexOptions, indexPaths } from './build-commands.js';
import { addOptions } from './options.js';
import { readerOptions, serverOptions } from './server-commands.js';
import { openTarget, serverOf } from './target.js';

async function web(paths: string[], flags: IndexFlags & ServerFlags & ReaderFlags, command: Command): Promise<void> {
  const [{ checkAccess }, { loadServerAccess }, { isLoopback }, { serveWeb }] = await Promise.all([
    import('../../common/grpc/listen.js'),
    import('../../common/grpc/secrets.js'),
    import('../../common/grpc/address.js'),
    import('../servers/web.js'),
  ]);
  // Wrong flags are found before a long build.
  checkAccess({ ...flags, access: loadServerAccess(flags) });
  if (paths.length > 0)
    await indexPaths(paths, flags, command, (_, summary) => void process.stderr.write(`${summary}\n`));
  const server = serverOf(command);
  const own = server === undefined ? ['--index', flags.index] : ['--server', server];
  const target =
    isLoopback(flags.host) && !(server === undefined && command.getOptionValueSource('index') === 'default') ? own : [];
  await serveWeb(flags, target, (options) => openTarget(command, false, { ...options, clientRight: 'write' }));
}

export function addWebCommand(program: Command): void {
  addOptions(program.command('web'), [...serverOptions(7780, 'HTTP', 'warn'), ...readerOptions(), ...indexOptions()])
    .summary('serve a search page, after indexing any paths')
    .description(
      'Indexes the paths, if any are given and as far as they have changed, and serves a search page and the HTTP API.',
    )
    .argument('[path...]', 'files and folders')
    .action(web);
}
