import { type Command, Option } from 'commander';
import { OPTIONS, pickOptions } from '../../common/api/options.js';
import type { ConcordanceLine, ConcordanceOptions } from '../../common/api/types.js';
import { prose } from '../tables/printable.js';
import { BYTE_ORDER_MARK, LINE_HEAD, lineRow } from '../tables/rows.js';
import { addOptions, callOptions, csvOption, jsonOption, QUERY_HELP } from './options.js';
import { withQuery } from './query.js';
import { type TargetFlags, targetOptions } from './target.js';
import { colours, highlighted, json, print, shownId } from './terminal.js';

interface ConcordanceFlags extends TargetFlags, ConcordanceOptions {
  csv?: boolean;
  bom?: boolean;
}

type Format = (line: ConcordanceLine) => string;

const COLUMNS_PER_WORD = 5;
const COLUMNS_OF_MATCH = 16;
const WRITE_CHARACTERS = 16_384;

/** Matches start in one column, whatever the width of the script. The place comes last, so that it is never cut. */
async function textFormat(context: number): Promise<Format> {
  const { default: widthOf } = await import('string-width');
  const { dim } = colours();
  const side = context * COLUMNS_PER_WORD;
  const widths = new Map<string, number>();
  const width = (character: string): number =>
    widths.get(character) ?? (widths.set(character, widthOf(character)).get(character) as number);
  const fit = (characters: string[], columns: number): { kept: string[]; padding: string } => {
    let used = 0;
    let end = 0;
    for (; end < characters.length && used + width(characters[end]) <= columns; end++) used += width(characters[end]);
    return { kept: characters.slice(0, end), padding: ' '.repeat(Math.max(0, columns - used)) };
  };
  return ({ id, positions, left, match, right, highlights }) => {
    const matchWidth = [...prose(match)].reduce((sum, character) => sum + width(character), 0);
    const before = fit([...prose(left)].reverse(), side);
    const after = fit([...prose(right)], Math.max(side / 2, side + COLUMNS_OF_MATCH - matchWidth) | 0);
    const text = before.kept.reverse().join('') + highlighted(match, highlights) + after.kept.join('');
    return `${before.padding}${text}${after.padding}  ${dim(`${shownId(id)}:${positions[0]}`)}`;
  };
}

async function csvFormat(): Promise<Format> {
  const { csvLine } = await import('../tables/csv.js');
  return (line) => csvLine(lineRow(line));
}

async function concordance(words: string[], flags: ConcordanceFlags, command: Command): Promise<void> {
  const { context = OPTIONS.concordance.context.default } = flags;
  const format = flags.json ? json : await (flags.csv ? csvFormat() : textFormat(context));
  await withQuery(words, command, async (engine, query) => {
    const lines = flags.csv ? [`${flags.bom ? BYTE_ORDER_MARK : ''}${LINE_HEAD.join()}`] : [];
    let characters = 0;
    for await (const line of engine.concordance(query, pickOptions('concordance', flags))) {
      characters += lines[lines.push(format(line)) - 1].length;
      if (characters < WRITE_CHARACTERS) continue;
      await print(lines.splice(0).join('\n'));
      characters = 0;
    }
    if (lines.length > 0) await print(lines.join('\n'));
  });
}

export function addConcordanceCommand(program: Command): void {
  addOptions(program.command('concordance'), [
    ...callOptions('concordance'),
    jsonOption(),
    csvOption(),
    new Option('--bom', 'print CSV after a byte order mark, by which Excel knows UTF-8')
      .implies({ csv: true })
      .conflicts('json'),
    ...targetOptions(),
  ])
    .summary('list every match in its context')
    .description('Lists the shortest match from each position where one starts.')
    .argument('<query...>', 'words and phrases')
    .addHelpText('after', QUERY_HELP)
    .action(concordance);
}
