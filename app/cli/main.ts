#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { codeOf, toTrikeyError } from '../../common/api/errors.js';
import { safe } from '../tables/printable.js';
import { addBuildCommands } from './build-commands.js';
import { addConcordanceCommand } from './concordance-command.js';
import { addCountCommands } from './count-commands.js';
import { withFlagNames } from './flag-names.js';
import { addInspectCommands } from './inspect-commands.js';
import { addSearchCommand } from './search-command.js';
import { addServerCommands } from './server-commands.js';
import { addShowCommand } from './show-command.js';
import { addUpkeepCommands } from './upkeep-commands.js';
import { addWebCommand } from './web-command.js';

const FAILURE = 1;
const WRONG_USAGE = 2;
const BUILDERS = ['index', 'reindex', 'compact', 'web'];

/** No flag has one dash but -h, so in a query `-ship` is an exclusion. A leading space hides it from the parser. */
function withExclusions(args: string[]): string[] {
  if (!['search', 'concordance', 'count', 'collocates'].includes(args[0])) return args;
  const options = program.commands.find((command) => command.name() === args[0])?.options ?? [];
  const isValue = (i: number): boolean => options.some(({ long, required }) => required && long === args[i - 1]);
  return args.map((arg, i) => (/^-[^-]/.test(arg) && arg !== '-h' && !isValue(i) ? ` ${arg}` : arg));
}

function exitCodeOf(thrown: unknown): number {
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : WRONG_USAGE;
  const error = toTrikeyError(thrown);
  process.stderr.write(`error: ${safe(withFlagNames(error.message))}\n`);
  // Nothing foresaw this one, so whoever reports it will need the trace.
  if (error.kind === 'internal' && error.cause instanceof Error) {
    process.stderr.write(`${error.cause.stack?.split('\n').map(safe).join('\n')}\n`);
  }
  return error.kind === 'invalid' || error.kind === 'limit' ? WRONG_USAGE : FAILURE;
}

// A reader that has had enough, such as `head`, is no failure. Stopping at any moment is safe for an index.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : exitCodeOf(error)));
process.stderr.on('error', () => undefined);

const program = new Command('trikey')
  .description('Proximity search that stays fast on the commonest words.')
  .version(createRequire(import.meta.url)('#package').version)
  .configureOutput({ outputError: (text, write) => write(text.split('\n').map(safe).join('\n')) })
  .showHelpAfterError('(add --help for usage)')
  .addHelpText(
    'after',
    '\nTo start:\n  trikey web ~/books\nor, in the terminal:\n  trikey index ~/books\n  trikey search who are you',
  )
  .exitOverride();
program.commandsGroup('Search:');
addSearchCommand(program);
addConcordanceCommand(program);
addCountCommands(program);
addShowCommand(program);
addWebCommand(program);
program.commandsGroup('Build and keep an index:');
addBuildCommands(program);
addInspectCommands(program);
addUpkeepCommands(program);
program.commandsGroup('Servers:');
addServerCommands(program);
program.commandsGroup('Help:').helpCommand(true);

// On a large machine V8 lets its heap grow to four times what is in use, and a build's memory would follow the machine.
program.hook('preAction', async (_, command) => {
  if (BUILDERS.includes(command.name())) (await import('node:v8')).setFlagsFromString('--heap-growing-percent=30');
});

await program.parseAsync(withExclusions(process.argv.slice(2)), { from: 'user' }).catch((error) => {
  process.exitCode = exitCodeOf(error);
});
