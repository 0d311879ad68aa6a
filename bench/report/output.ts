/** Writes findings as JSON, Markdown and SVG, each with the command and hardware that gave them. */
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { arch, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { usableCpus } from '../../app/threads/cpus.js';
import type { Setup } from '../setup/setup.js';
import type { CorpusSize } from '../work/corpus.js';
import { drawChart } from './chart.js';
import { type Cell, cellText, type Findings, figure, MB, type Table, type Target, verdict } from './findings.js';

export interface Saved<Data> {
  command: string;
  hardware: string;
  date: string;
  /** One copy of it. */
  corpus: CorpusSize;
  /** JSON turns a NaN into null, which is no more finite. */
  targets: Target[];
  /** By run. */
  data: Data[];
}

const TARGET_HEAD = ['work', 'target', 'measured', 'result'];

function describeHardware(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${cpus()[0]?.model.trim()}, ${usableCpus()} cores, ${memory}, ${type()} ${arch()}, Node ${process.versions.node}`;
}

function describeCorpus({ corpus, options }: Setup): string {
  const { documents, words, bytes } = corpus.size;
  const repeated = options.repeat > 1 ? `, indexed ${options.repeat} times under new ids` : '';
  return `${figure(documents)} documents, ${figure(words / 1e6)} M words, ${figure(bytes / MB)} MB${repeated}`;
}

function markdown({ title, note, head, rows }: Table): string {
  const isFigure = (cell: Cell): boolean => typeof cell !== 'string' || /^[\d–]/.test(cell);
  const rule = head.map((_, column) => (rows.every((row) => isFigure(row[column])) ? '--:' : '---'));
  const lines = [head, rule, ...rows].map((cells) => `| ${cells.map(cellText).join(' | ')} |`);
  return [`### ${title}`, lines.join('\n'), note].filter(Boolean).join('\n\n');
}

function targetRow(target: Target): string[] {
  const { what, bound, limit, measured, range, unit } = target;
  const shown = cellText({ value: measured, unit, range });
  const result = verdict(target);
  return [what, `${bound} ${figure(limit)}${unit}`, shown, result === 'missed' ? '**missed**' : result];
}

export function readSaved<Data>(out: string, name: string): Saved<Data> | undefined {
  const path = join(out, `${name}.json`);
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

/** The targets of every run in the folder, in one table. */
function gatherTargets(out: string): void {
  const names = readdirSync(out).flatMap((file) => /^(.*)\.json$/.exec(file)?.[1] ?? []);
  const rows = names.sort().flatMap((name) => {
    return (readSaved(out, name)?.targets ?? []).map((target) => [name, ...targetRow(target)]);
  });
  writeFileSync(join(out, 'targets.md'), `${markdown({ title: 'Targets', head: ['run', ...TARGET_HEAD], rows })}\n`);
}

/** Returns the Markdown. */
export function saveFindings(
  setup: Setup,
  name: string,
  { data, tables, targets = [], charts = [] }: Findings,
): string {
  const { command, out, runs } = setup.options;
  const hardware = describeHardware();
  const date = new Date().toISOString().slice(0, 10);
  const saved: Saved<unknown> = {
    command,
    hardware,
    date,
    corpus: setup.corpus.size,
    targets,
    data: data as unknown[],
  };
  mkdirSync(out, { recursive: true });
  writeFileSync(join(out, `${name}.json`), `${JSON.stringify(saved)}\n`);

  const all = [...tables, { title: 'Targets', head: TARGET_HEAD, rows: targets.map(targetRow) }];
  const origin = `\`${command}\`: ${describeCorpus(setup)}. ${hardware}.${runs > 1 ? ` The median of ${runs} runs, and their range.` : ''}`;
  const text = `${[`## ${name}`, origin, ...all.filter(({ rows }) => rows.length > 0).map(markdown)].join('\n\n')}\n`;
  writeFileSync(join(out, `${name}.md`), text);
  for (const chart of charts) {
    const svg = drawChart(chart, [`${describeCorpus(setup)}. ${hardware}.`, command]);
    if (svg) writeFileSync(join(out, `${name}-${chart.name}.svg`), svg);
  }
  gatherTargets(out);
  return text;
}
