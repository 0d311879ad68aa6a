import type { Command, Option } from 'commander';
import type { Engine } from '../../common/api/engine.js';
import { LIMITS } from '../../common/api/limits.js';
import { OPTIONS } from '../../common/api/options.js';
import type { CollocatesOptions, CountOptions, Frequency, TableOptions } from '../../common/api/types.js';
import { BYTE_ORDER_MARK, collocateRows, countRows, type Rows } from '../tables/rows.js';
import { addOptions, callOptions, csvOption, jsonOption, QUERY_HELP, queriesOption } from './options.js';
import { withShare } from './progress.js';
import { answerEach } from './query.js';
import { describeRows } from './rows-text.js';
import { type TargetFlags, targetOptions } from './target.js';
import { count, json, note, shownId } from './terminal.js';

interface TableFlags extends TargetFlags {
  csv?: boolean;
  queries?: string;
}

/** A result, in the parts that its three forms are made of. */
interface Answer {
  result: object;
  rows: Rows;
  total: number;
  /** The column that bars show. */
  barred: string;
  summary: string;
}

const TERMINAL_ROWS = 25;

function describe({ matches, documents, words, perMillion }: Frequency): string {
  const rate = perMillion.toLocaleString('en-US', { maximumFractionDigits: 2 });
  return `${count(matches, 'match', 'matches')} in ${count(documents, 'document')}; ${rate} per million of ${count(words, 'word')}`;
}

function answerTables(
  call: 'count' | 'collocates',
  words: string[],
  flags: TableFlags,
  command: Command,
  ask: (engine: Engine, query: string, options: TableOptions) => Promise<Answer>,
): Promise<void> {
  let lastHead: string | undefined;
  return answerEach(call, words, command, async (engine, query, options) => {
    const limit = options.limit ?? (flags.json || flags.csv ? undefined : TERMINAL_ROWS);
    const answer = await withShare((onProgress) => ask(engine, query, { ...options, limit, onProgress }));
    const { head, rows, labels } = answer.rows;
    if (limit === undefined && answer.total > LIMITS.rows)
      note(`these are the first 1,000,000 rows of ${count(answer.total)}`);
    if (flags.json) return json(answer.result);
    if (flags.csv) {
      const { csvLine } = await import('../tables/csv.js');
      const [name, value] = flags.queries === undefined ? [[], []] : [['query'], [query]];
      const lines = rows.map((row) => csvLine([...value, ...row]));
      // A line of --queries with keys of its own has other columns, so it gets a head of its own.
      const headLine = csvLine([...name, ...head], true);
      if (headLine !== lastHead) lines.unshift((lastHead === undefined ? BYTE_ORDER_MARK : '') + headLine);
      lastHead = headLine;
      return lines.join('\n');
    }
    const more =
      answer.total > rows.length
        ? ` These are ${count(rows.length)} of ${count(answer.total, 'row')}; --limit gives more.`
        : '';
    const table = labels > 0 && rows.length > 0 ? `${await describeRows(answer.rows, answer.barred)}\n` : '';
    return `${table}${answer.summary}.${more}`;
  });
}

function countCommand(words: string[], flags: TableFlags, command: Command): Promise<void> {
  return answerTables('count', words, flags, command, async (engine, query, options: CountOptions) => {
    const { by = [] } = options;
    const result = await engine.count(query, options);
    const rows = countRows(result, by);
    const ids = flags.csv ? -1 : by.indexOf('document');
    for (const row of ids < 0 ? [] : rows.rows) row[ids] = shownId(String(row[ids]));
    return {
      result,
      rows,
      total: result.totalGroups,
      barred: ['logLikelihood', 'perMillion'].find((name) => rows.head.includes(name)) ?? 'matches',
      summary: describe(result) + (result.against ? `,\nagainst ${describe(result.against)}` : ''),
    };
  });
}

function collocatesCommand(words: string[], flags: TableFlags, command: Command): Promise<void> {
  return answerTables('collocates', words, flags, command, async (engine, query, options: CollocatesOptions) => {
    const { minCount = OPTIONS.collocates.minCount.default, measure = OPTIONS.collocates.measure.default } = options;
    const result = await engine.collocates(query, options);
    const { matches, totalCollocates: total } = result;
    const summary = `${count(total, 'word')} at least ${count(minCount, 'time')} near ${count(matches, 'match', 'matches')}, by ${measure}`;
    return { result, rows: collocateRows(result), total, barred: 'score', summary };
  });
}

const COUNT_HELP = `
Keys:
  match, gap, left, right   the matched words; those that fill *; the word before or after
  document, FIELD, year/10  the document; its value; its value rounded down

Examples:
  trikey count '"the * of the"' --by gap
  trikey count '"* * *"' --by match                 the commonest trigrams
  trikey count '*' --by match --where party=Whig --against 'party!=Whig'`;

export function addCountCommands(program: Command): void {
  const tableOptions = (call: 'count' | 'collocates'): Option[] => [
    ...callOptions(call, { limit: `rows (default: ${TERMINAL_ROWS} in a table, and all as JSON or CSV)` }),
    queriesOption(),
    jsonOption(),
    csvOption(),
    ...targetOptions(),
  ];
  addOptions(program.command('count'), tableOptions('count'))
    .summary('count the matches, in all or by group')
    .description('Counts the matches exactly, in all or by group.')
    .argument('[query...]', 'words and phrases, or gaps alone')
    .addHelpText('after', COUNT_HELP)
    .action(countCommand);

  addOptions(program.command('collocates'), tableOptions('collocates'))
    .summary('list the words that stand near the matches')
    .description('Lists the words that stand near the matches, the most strongly associated first.')
    .argument('[query...]', 'words and phrases')
    .addHelpText('after', QUERY_HELP)
    .action(collocatesCommand);
}
