import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Engine } from '../../common/api/engine.js';
import { TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import { checkOption } from '../../common/api/limits.js';
import type { SearchOptions, Weights } from '../../common/api/types.js';
import { withFlagNames } from './flag-names.js';
import { addOptions, integer, jsonOption, matchOf, matchOptions, QUERY_HELP } from './options.js';
import { printNotes, withQuery } from './query.js';
import { describeSearch } from './search-text.js';
import { type TargetFlags, targetOptions, withTarget } from './target.js';
import { json, print, safe } from './terminal.js';

interface SearchFlags extends TargetFlags, SearchOptions {
  queries?: string;
}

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

/** A bad query is its line's result. Any other failure is too, but also fails the run at its end. */
async function answerFile(path: string, defaults: SearchOptions, flags: SearchFlags, command: Command): Promise<void> {
  const { openQueryFile, parseQueryLine } = await import('./query-file.js');
  checkOption('limit', defaults.limit ?? 0);
  const lines = await openQueryFile(path);
  let failure: TrikeyError | undefined;
  await withTarget(command, async (engine) => {
    let number = 0;
    for await (const line of lines()) {
      number++;
      let output: string;
      try {
        const { query, ...own } = parseQueryLine(line);
        output = await answer(engine, query, { ...defaults, ...own }, flags.json);
        printNotes(query);
        if (!flags.json) output = `> ${safe(query)}\n${output}\n`;
      } catch (thrown) {
        const error = toTrikeyError(thrown);
        if (error.kind !== 'invalid' && error.kind !== 'limit') failure ??= error;
        output = flags.json
          ? json({ error: error.message, kind: error.kind, line: number })
          : `> line ${number}: ${safe(withFlagNames(error.message))}\n`;
      }
      await print(output);
    }
  });
  if (failure) throw failure;
}

async function search(words: string[], flags: SearchFlags, command: Command): Promise<void> {
  const { limit, offset, anywhere, snippets, explain } = flags;
  const options = { ...matchOf(flags), limit, offset, anywhere, snippets, explain, weights: flags.weights };
  if (words.length > 0 === (flags.queries !== undefined)) {
    throw new TrikeyError('invalid', `give a query or --queries FILE${words.length > 0 ? ', not both' : ''}`);
  }
  if (flags.queries !== undefined) return answerFile(flags.queries, options, flags, command);
  await withQuery(words, command, async (engine, query) => print(await answer(engine, query, options, flags.json)));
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
    new Option('--queries <file>', 'run each line of a JSON Lines file: {query, within?, where?, …}'),
    jsonOption(),
    ...targetOptions(),
  ])
    .summary('find the documents where words stand close together')
    .description('Finds the documents where words stand close together, the closest first.')
    .argument('[query...]', 'words and phrases')
    .addHelpText('after', QUERY_HELP)
    .action(search);
}
