import { resolve } from 'node:path';
import type { Command } from 'commander';
import type { Engine } from '../../common/api/engine.js';
import { toTrikeyError } from '../../common/api/errors.js';
import { pickOptions } from '../../common/api/options.js';
import type { ShownDocument, ShowOptions } from '../../common/api/types.js';
import { prose } from '../tables/printable.js';
import { addOptions, callOptions, jsonOption } from './options.js';
import { withQuery } from './query.js';
import { type TargetFlags, targetOptions } from './target.js';
import { colours, json, print, shownId } from './terminal.js';

/** It takes an id as other commands print it: a path from the current folder, perhaps with a position after a colon. */
async function find(engine: Engine, given: string, options: ShowOptions): Promise<ShownDocument> {
  const [, id, position] = /^(.+):(\d+)$/s.exec(given) ?? [];
  const readings: [string, number | undefined][] = [[given, options.at]];
  if (id !== undefined) readings.push([id, options.at ?? Number(position)]);
  let missing: unknown;
  for (const [name, at] of readings.flatMap(([name, at]) => [[name, at] as const, [resolve(name), at] as const])) {
    try {
      return await engine.show(name, { ...options, at });
    } catch (error) {
      if (toTrikeyError(error).kind !== 'not-found') throw error;
      missing ??= error;
    }
  }
  throw missing;
}

function describe(
  { id, title, fields = {}, text, highlights, words, start, matches }: ShownDocument,
  hasQuery: boolean,
): string {
  const { bold, dim, red, isColorSupported } = colours();
  const lines = (part: string): string => part.replace(/\r\n?/g, '\n').replace(/[^ \t\n]+/g, prose);
  let body = '';
  let at = 0;
  for (const [from, to] of highlights) {
    const word = lines(text.slice(from, to));
    body += lines(text.slice(at, from)) + (isColorSupported ? bold(red(word)) : `[${word}]`);
    at = to;
  }
  const facts = [
    ...Object.entries(fields).map(([name, value]) => `${name}: ${[value].flat().join(', ')}`),
    `words: ${words}${start > 0 ? `, from ${start}` : ''}`,
    ...(hasQuery ? [`matches: ${matches.length}`] : []),
  ];
  const heading = bold(shownId(id)) + (title ? `  ${prose(title)}` : '');
  return `${heading}\n${dim(prose(facts.join('; ')))}\n\n${(body + lines(text.slice(at))).trimEnd()}`;
}

function show(id: string, flags: TargetFlags & ShowOptions, command: Command): Promise<void> {
  const { query } = flags;
  return withQuery([query ?? ''], command, async (engine) => {
    const shown = await find(engine, id, pickOptions('show', flags));
    await print(flags.json ? json(shown) : describe(shown, query !== undefined));
  });
}

export function addShowCommand(program: Command): void {
  addOptions(program.command('show'), [...callOptions('show'), jsonOption(), ...targetOptions()])
    .summary('print a document, or a part of it')
    .description('Prints a document or a part of it, with the matches of a query marked.')
    .argument('<id>', 'as a search gives it, or ID:POSITION as a concordance does')
    .action(show);
}
