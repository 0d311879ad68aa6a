/** Indexes the State of the Union addresses with the `trikey` command, and shows what can be asked of them. */
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { speeches } from './speeches.js';

const CLI = createRequire(import.meta.url).resolve('#cli');
const INDEX = ['--index', 'trikey-demo'];

function shown(args: string[]): string {
  return `npx trikey ${[...args, ...INDEX].map((arg) => (/["* ]/.test(arg) ? `'${arg}'` : arg)).join(' ')}`;
}

function run(comment: string, args: string[], input?: string): void {
  console.log(`\n# ${comment}\n$ ${input ? '… | ' : ''}${shown(args)}`);
  const { status } = spawnSync(process.execPath, [CLI, ...args, ...INDEX], {
    input,
    stdio: ['pipe', 'inherit', 'inherit'],
  });
  if (status !== 0) process.exit(status ?? 1);
}

const records = Array.from(speeches(), (speech) => `${JSON.stringify(speech)}\n`);
run('The State of the Union addresses, as JSON Lines', ['index', '-'], records.join(''));
run('A phrase of nothing but the commonest words', ['search', '"of the people by the people"', '--limit', '3']);
run('A phrase by decade', ['count', '"the American people"', '--by', 'year/10']);
run('The company that a word keeps', ['collocates', 'freedom', '--limit', '8']);
console.log(`\n# Explore it in a browser\n$ ${shown(['web'])}`);
