import type { Command } from 'commander';
import { checkOptions, type SearchOptions } from '../../common/api/options.js';
import { addOptions, callOptions, jsonOption, QUERY_HELP, queriesOption } from './options.js';
import { answerEach } from './query.js';
import { describeSearch } from './search-text.js';
import { type TargetFlags, targetOptions } from './target.js';
import { json } from './terminal.js';

function search(words: string[], flags: TargetFlags & SearchOptions, command: Command): Promise<void> {
  checkOptions('search', { limit: flags.limit });
  return answerEach('search', words, command, async (engine, query, options) => {
    const result = await engine.search(query, options);
    if (flags.json) return json(result);
    const isEmpty = result.total === 0 && !options.anywhere;
    const loose = isEmpty ? await engine.search(query, { ...options, anywhere: true, limit: 0 }) : undefined;
    return describeSearch(result, options.offset ?? 0, loose?.totalAnywhere ?? 0);
  });
}

export function addSearchCommand(program: Command): void {
  addOptions(program.command('search'), [...callOptions('search'), queriesOption(), jsonOption(), ...targetOptions()])
    .summary('find the documents where words stand close together')
    .description('Finds the documents where words stand close together, the closest first.')
    .argument('[query...]', 'words and phrases')
    .addHelpText('after', QUERY_HELP)
    .action(search);
}
