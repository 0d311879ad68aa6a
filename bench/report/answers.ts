/** Figures from timed queries. Each is NaN for an engine that was left out or did not run the class. */
import type { Answer, Searched } from '../engines/contract.js';
import { mean, percentile } from '../measure/statistics.js';
import type { Table } from './findings.js';

function ofClass(searched: Searched | undefined, name?: string): Answer[] {
  return searched?.answers.filter((answer) => name === undefined || answer.class === name) ?? [];
}

/** Over all classes, unless one is named. */
export function meanMs(searched: Searched | undefined, name?: string): number {
  return mean(ofClass(searched, name).map(({ ms }) => ms));
}

export function meanPostings(searched: Searched | undefined, name?: string): number {
  return mean(ofClass(searched, name).map(({ postings }) => postings ?? Number.NaN));
}

export const LATENCY_HEAD = ['mean ms', 'p50 ms', 'p99 ms', 'postings read'];

export function latencyCells(searched: Searched | undefined, name?: string): number[] {
  const ms = ofClass(searched, name).map((answer) => answer.ms);
  return [mean(ms), percentile(ms, 50), percentile(ms, 99), meanPostings(searched, name)];
}

type Count = Omit<Answer, 'ms'>;

export const keyOf = (answer: Count): string => [answer.class, answer.query, answer.within, answer.ordered].join();

/** Compares the counts of each of `others` with the reference: a row for each class that differs, or one for none. */
export function countsTable(referenceName: string, reference: Count[], others: [string, Count[]][]): Table {
  const totals = new Map(reference.map((answer) => [keyOf(answer), answer.total]));
  const rows = others.flatMap(([engine, answers]): Table['rows'] => {
    const excess = (answer: Count): number => answer.total - (totals.get(keyOf(answer)) ?? answer.total);
    const differing = answers.filter((answer) => excess(answer) !== 0);
    if (differing.length === 0) return answers.length > 0 ? [[engine, 'all', answers.length, 0, 0, '']] : [];
    return [...new Set(differing.map((answer) => answer.class))].map((name) => {
      const found = differing.filter((answer) => answer.class === name);
      const fewer = found.filter((answer) => excess(answer) < 0).length;
      const example = `\`${found[0].query}\`: ${found[0].total} against ${totals.get(keyOf(found[0]))}`;
      const asked = answers.filter((answer) => answer.class === name).length;
      return [engine, name, asked, fewer, found.length - fewer, example];
    });
  });
  return {
    title: `Counts compared with ${referenceName}`,
    note: 'Classes that are not listed agree on every query.',
    head: ['source', 'class', 'queries', 'with fewer', 'with more', 'example'],
    rows: reference.length > 0 ? rows : [],
  };
}

/** The answers [from, to) of a series. */
export function partOf(searched: Searched | undefined, [from, to]: number[]): Searched | undefined {
  return searched && { ...searched, answers: searched.answers.slice(from, to) };
}
