/** What the commands that take a query share. */

import type { Command } from 'commander';
import type { Engine } from '../../common/api/engine.js';
import { messageOf, TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import { type OptionsOf, pickOptions, type ReadCall } from '../../common/api/options.js';
import { notesOn } from '../../engine/syntax/notes.js';
import { placeOf } from '../../engine/syntax/syntax.js';
import { prose, safe } from '../tables/printable.js';
import { withFlagNames } from './flag-names.js';
import { withTarget } from './target.js';
import { json, note, print, warn } from './terminal.js';

/** Of a long query, this many characters are shown on each side of a fault. */
const SHOWN_AROUND = 36;

function printNotes(query: string): void {
  for (const text of notesOn(query)) note(withFlagNames(text));
}

async function pointAt(query: string, { from, to }: { from: number; to: number }): Promise<void> {
  const { default: widthOf } = await import('string-width');
  const characters = [...query];
  const shown = (start: number, end: number): string => prose(characters.slice(Math.max(0, start), end).join(''));
  const [before, fault] = [shown(from - SHOWN_AROUND, from), shown(from, to)];
  const pointer = ' '.repeat(widthOf(before)) + '^'.repeat(Math.max(1, widthOf(fault)));
  process.stderr.write(`  ${before}${fault}${shown(to, to + SHOWN_AROUND)}\n  ${pointer}\n`);
}

/** Runs `work`, and then shows the query's notes, or where its error is. */
export async function withQuery(
  words: string[],
  command: Command,
  work: (engine: Engine, query: string) => Promise<void>,
): Promise<void> {
  const query = words.join(' ');
  try {
    await withTarget(command, (engine) => work(engine, query));
  } catch (error) {
    const place = placeOf(messageOf(error));
    if (place) await pointAt(query, place);
    throw error;
  }
  printNotes(query);
}

/** Gives what to print for a query. `options` are those of the flags, and over them those of its line in a file. */
type Answerer<Call extends ReadCall> = (engine: Engine, query: string, options: OptionsOf<Call>) => Promise<string>;

/** A bad query is its line's result. Any other failure is too, but also fails the run at its end. */
async function answerFile<Call extends ReadCall>(
  call: Call,
  path: string,
  command: Command,
  answer: Answerer<Call>,
): Promise<void> {
  const { openQueryFile, parseQueryLine } = await import('./query-file.js');
  const flags = command.opts<{ json?: boolean; csv?: boolean }>();
  const lines = await openQueryFile(path);
  let failure: TrikeyError | undefined;
  await withTarget(command, async (engine) => {
    let number = 0;
    for await (const line of lines()) {
      number++;
      try {
        const { query, ...own } = parseQueryLine(line, call);
        const output = await answer(engine, query, pickOptions(call, { ...flags, ...own }));
        printNotes(query);
        if (output !== '') await print(flags.json || flags.csv ? output : `> ${safe(query)}\n${output}\n`);
      } catch (thrown) {
        const error = toTrikeyError(thrown);
        const message = `line ${number}: ${withFlagNames(error.message)}`;
        if (error.kind !== 'invalid' && error.kind !== 'limit') failure ??= error;
        if (flags.csv) warn(message);
        else
          await print(
            flags.json ? json({ error: error.message, kind: error.kind, line: number }) : `> ${safe(message)}\n`,
          );
      }
    }
  });
  if (failure) throw failure;
}

/** Prints the answer to the command's query, or to each of its `--queries`. */
export async function answerEach<Call extends ReadCall>(
  call: Call,
  words: string[],
  command: Command,
  answer: Answerer<Call>,
): Promise<void> {
  const { queries } = command.opts<{ queries?: string }>();
  if (words.length > 0 === (queries !== undefined)) {
    throw new TrikeyError('invalid', `give a query or --queries FILE${words.length > 0 ? ', not both' : ''}`);
  }
  if (queries !== undefined) return answerFile(call, queries, command, answer);
  const options = pickOptions(call, command.opts());
  await withQuery(words, command, async (engine, query) => print(await answer(engine, query, options)));
}
