/** What the commands that take a query share. */
import type { Command } from 'commander';
import type { Engine } from '../../common/api/engine.js';
import { messageOf } from '../../common/api/errors.js';
import { notesOn } from '../../router/query/notes.js';
import { placeOf } from '../../router/query/syntax.js';
import { withFlagNames } from './flag-names.js';
import { withTarget } from './target.js';
import { note, prose } from './terminal.js';

/** Of a long query, this many characters are shown on each side of a fault. */
const SHOWN_AROUND = 36;

export function printNotes(query: string): void {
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
