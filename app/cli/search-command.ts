import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Engine } from '../../common/api/engine.js';
import { checkOption } from '../../common/api/limits.js';
import type { SearchOptions, Weights } from '../../common/api/types.js';
import { addOptions, integer, jsonOption, matchOf, matchOptions, QUERY_HELP, queriesOption } from './options.js';
import { answerEach } from './query.js';
import { describeSearch } from './search-text.js';
import { type TargetFlags, targetOptions } from './target.js';
import { json } from './terminal.js';

type SearchFlags = TargetFlags & SearchOptions;

function weights(text: string): Weights {
  const parts = text.split(',');
  if (parts.length !== 3 || !parts.every((part) => /^\s*(\d+\.?\d*|\.\d+)\s*$/.test(part))) {
    throw new InvalidArgumentError('It must be three numbers, such as 0.1,0.2,0.7.');
  }
  const [rank, bm25, proximity] = parts.map(Number);
  return { rank, bm25, proximity };
}

async function answer(
  engine: Engine,
  query: string,
  options: SearchOptions,
  asJson: boolean | undefined,
): Promise<string> {
  const result = await engine.search(query, options);
  if (asJson) return json(result);
  let furtherApart = 0;
  if (result.total === 0 && !options.anywhere) {
    furtherApart = (await engine.search(query, { ...matchOf(options), anywhere: true, limit: 0 })).totalAnywhere ?? 0;
  }
  return describeSearch(result, options.offset ?? 0, furtherApart);
}

function search(words: string[], flags: SearchFlags, command: Command): Promise<void> {
  const { limit, offset, anywhere, snippets, explain } = flags;
  const options = { ...matchOf(flags), limit, offset, anywhere, snippets, explain, weights: flags.weights };
  checkOption('limit', limit ?? 0);
  return answerEach(words, command, (engine, query, own) => answer(engine, query, { ...options, ...own }, flags.json));
}

export function addSearchCommand(program: Command): void {
  addOptions(program.command('search'), [
    ...matchOptions(),
    new Option('--anywhere', 'after the matches, list documents with all the words at any distance'),
    new Option('--limit <n>', 'hits in a page').argParser(integer).default(10),
    new Option('--offset <n>', 'hits to skip').argParser(integer).default(0),
    new Option('--weights <α,β,γ>', 'weights of rank, BM25 and proximity (default: 0.1,0.01,0.89)').argParser(weights),
    new Option('--explain', 'show the lemmas, the keys chosen and the postings read'),
    new Option('--no-snippets', 'leave the text around matches out'),
    queriesOption(),
    jsonOption(),
    ...targetOptions(),
  ])
    .summary('find the documents where words stand close together')
    .description('Finds the documents where words stand close together, the closest first.')
    .argument('[query...]', 'words and phrases')
    .addHelpText('after', QUERY_HELP)
    .action(search);
}
