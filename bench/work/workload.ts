/** The queries of a run: those that warm an engine, and those that are timed. */

import { openQueryFile, parseQueryLine } from '../../app/cli/query-file.js';
import { messageOf, TrikeyError } from '../../common/api/errors.js';
import { DEFAULT_SETTINGS } from '../../common/api/settings.js';
import { fold } from '../../common/text/words.js';
import type { Query, QueryClass, QueryDrawer } from './draw.js';

export interface Workload {
  /** A list for each class. */
  warming: Query[][];
  /** The classes take turns, so that a slow moment of the machine falls on all of them. */
  timed: Query[];
}

/** Shared among the classes. Too few, and a router would answer them from its cache and leave its workers cold. */
const WARMING_QUERIES = 8000;
/** Of a new process: its first queries, and as many once it has had a few. */
export const YOUNG = { first: [0, 2000], later: [1600, 3600] };
const YOUNG_QUERIES = YOUNG.later[1];
const LETTERS = String.raw`[\p{L}\p{N}\p{M}'’]+`;
const WORD = String.raw`(?:${LETTERS}(?:\|${LETTERS})*|\*${LETTERS}|${LETTERS}\*)`;
const WORDS = `${WORD}(?: ${WORD})*`;
const OPERAND = `(?:${WORD}|"${WORDS}")`;
/** What the Lucene driver can express. */
const EXPRESSIBLE = new RegExp(
  String.raw`^(?:${WORDS}|"${WORDS}(?: \*\{\d+,\d+\} ${WORDS})?"|${OPERAND} (?:NEAR|PRE|NOT NEAR)/\d+ ${OPERAND})$`,
  'u',
);

export const isPhrase = ({ query }: Query): boolean => query.startsWith('"');

export const classesOf = (queries: Query[]): string[] => [...new Set(queries.map((query) => query.class))];

/** The same words in another order read the same lists, so they count as the same query. */
function wordsOf({ query }: Query): string {
  return query.replaceAll('"', '').split(' ').map(fold).sort().join(' ');
}

function parseLine(line: string): Query {
  const { query, within, ordered } = parseQueryLine(line);
  const record: { class?: unknown; expect?: { total?: number } } = JSON.parse(line);
  if (typeof record.class !== 'string') throw new Error('the line has no "class"');
  if (!EXPRESSIBLE.test(query)) throw new Error('the query must be loose words, one phrase, or two with a connector');
  const { maxDistance } = DEFAULT_SETTINGS;
  const words = query.split(' ').length;
  const parsed = { class: record.class, query, ordered, expected: record.expect?.total };
  return isPhrase(parsed)
    ? parsed
    : { ...parsed, within: within ?? (words > maxDistance ? 2 * words - 2 : maxDistance) };
}

export async function readQueries(path: string): Promise<Query[]> {
  const queries: Query[] = [];
  let number = 0;
  for await (const line of (await openQueryFile(path))()) {
    number++;
    try {
      if (line.trim() !== '') queries.push(parseLine(line));
    } catch (error) {
      throw new TrikeyError('invalid', `${path}, line ${number}: ${messageOf(error)}`);
    }
  }
  return queries;
}

export interface WorkloadOptions {
  classes: QueryClass[];
  perClass: number;
  seed: number;
  /** Timed in place of drawn queries. */
  given?: Query[];
}

function timedQueries(drawer: QueryDrawer, { classes, perClass, seed, given }: WorkloadOptions): Query[] {
  const all = given ?? classes.flatMap((name) => drawer.draw(name, perClass, `timed ${seed}`));
  if (all.length === 0) throw new TrikeyError('invalid', 'there are no queries to time');
  const lists = classesOf(all).map((name) => all.filter((query) => query.class === name).slice(0, perClass));
  const turns = Math.max(...lists.map((list) => list.length));
  return Array.from({ length: turns }, (_, turn) => lists.flatMap((list) => list[turn] ?? [])).flat();
}

/** The first queries of a new process: nothing warms it. A query file or a small corpus may give fewer. */
export function youngWorkload(drawer: QueryDrawer, options: Omit<WorkloadOptions, 'perClass'>): Workload {
  const perClass = options.given ? YOUNG_QUERIES : Math.ceil(YOUNG_QUERIES / options.classes.length);
  return { warming: [], timed: timedQueries(drawer, { ...options, perClass }).slice(0, YOUNG_QUERIES) };
}

export function makeWorkload(drawer: QueryDrawer, options: WorkloadOptions): Workload {
  const { classes, seed } = options;
  const timed = timedQueries(drawer, options);
  const taken = new Set(timed.map(wordsOf));
  const warming = classes.map((name) =>
    drawer
      .draw(name, Math.ceil(WARMING_QUERIES / classes.length), `warming ${seed}`)
      .filter((query) => !taken.has(wordsOf(query))),
  );
  return { warming: warming.filter((list) => list.length > 0), timed };
}

export function phrasesOf({ warming, timed }: Workload): Workload {
  return { warming: warming.filter((list) => isPhrase(list[0])), timed: timed.filter(isPhrase) };
}

/** The same queries, asked for something else. */
export function askingFor(work: Query['work'], { warming, timed }: Workload): Workload {
  const ask = (queries: Query[]): Query[] => queries.map((query) => ({ ...query, work }));
  return { warming: warming.map(ask), timed: ask(timed) };
}
