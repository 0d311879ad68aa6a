/** `stats`, `plan` and `verify`. */
import type { Command } from 'commander';
import { TrikeyError } from '../../common/api/errors.js';
import { languageNames } from '../../common/api/languages.js';
import type { FieldStats, IndexPlan, IndexStats, PlannedFile, Range } from '../../common/api/types.js';
import { prose, safe } from '../tables/printable.js';
import { addOptions, jsonOption } from './options.js';
import { type TargetFlags, targetOptions, withTarget } from './target.js';
import { count, json, print, shortened, size, table, warn } from './terminal.js';

function describeField({ name, documents, values, range, commonest }: FieldStats): string[] {
  const shown = commonest.map(({ value, documents }) => `${shortened(prose(value), 24)} (${count(documents)})`);
  const numbers = range && [...new Set(range)].join(' to ');
  const hasText = !range || commonest.some(({ value }) => Number.isNaN(Number(value)));
  const texts = hasText && shown.join(', ') + (values > shown.length ? `, … ${count(values)} in all` : '');
  return [safe(name), count(documents, 'document'), [numbers, texts].filter(Boolean).join('; ')];
}

function describeStats(stats: IndexStats): string {
  const { language, maxDistance, stopCount, frequentCount, postings } = stats.settings;
  const ratio = stats.textBytes > 0 ? `, ${(stats.indexBytes / stats.textBytes).toFixed(1)} times the text` : '';
  const deleted = stats.deletedDocuments > 0 ? ` (${count(stats.deletedDocuments)} deleted, not yet reclaimed)` : '';
  const facts = [
    ['documents', count(stats.documents) + deleted],
    ['words', count(stats.words)],
    ['text', size(stats.textBytes)],
    ['index', `${size(stats.indexBytes)} in ${count(stats.segments, 'segment')}${ratio}`],
    [
      'settings',
      `--language ${language} --max-distance ${maxDistance} --stop-count ${stopCount} ` +
        `--frequent-count ${frequentCount} --postings ${postings}`,
    ],
    ['languages', languageNames(stats.languages) || 'none'],
    ['analyser', stats.analyser],
    ['format', String(stats.formatVersion)],
  ];
  const indexes = stats.indexes.map((each) => [each.kind, count(each.keys), count(each.postings), size(each.bytes)]);
  const workers = stats.workers.map((each) => [
    safe(each.name),
    each.state,
    String(each.shard ?? ''),
    count(each.files),
    count(each.filesInSync),
  ]);
  return [
    table(facts, 2),
    stats.fields.length > 0 && table([['field', 'in', 'values'], ...stats.fields.map(describeField)], 3),
    indexes.length > 0 && table([['index', 'keys', 'postings', 'size'], ...indexes]),
    workers.length > 0 && table([['worker', 'state', 'shard', 'files', 'in sync'], ...workers], 2),
  ]
    .filter(Boolean)
    .join('\n\n');
}

const FILE_CONTENTS = {
  documents: 'documents, forms and sentences',
  text: 'text',
  lemmas: 'one- and two-component keys',
};

/** Three-component files are in the notation of the paper's Example 1. */
function describePlan({ files, stopLemmas }: IndexPlan): string {
  if (files.length === 0) return 'There is no plan yet: the first documents fix it.';
  const range = ([from, to]: Range): string => `[${from}, ${to}]`;
  const describe = ({ file, holds, first, groups = [], share, phase, workers }: PlannedFile): string => {
    const keys = first
      ? `${range(first)} → ${groups.map(range).join(' ')}`
      : FILE_CONTENTS[holds as keyof typeof FILE_CONTENTS];
    const lemmas = first && [...new Set(first)].map((number) => safe(stopLemmas[number])).join(' … ');
    const notes = [
      `${(100 * share).toFixed(2)}%`,
      `phase ${phase + 1}`,
      lemmas,
      workers.length > 0 && `on ${safe(workers.join(' '))}`,
    ];
    return `${`${file}: ${keys};`.padEnd(44)} ${notes.filter(Boolean).join(', ')}`;
  };
  return ['file: first component → groups by second;    estimated share of the work', ...files.map(describe)].join(
    '\n',
  );
}

async function stats(flags: TargetFlags, command: Command): Promise<void> {
  const found = await withTarget(command, (engine) => engine.stats());
  await print(flags.json ? json(found) : describeStats(found));
  found.warnings.forEach(warn);
}

async function plan(flags: TargetFlags, command: Command): Promise<void> {
  const found = await withTarget(command, (engine) => engine.plan());
  await print(flags.json ? json(found) : describePlan(found));
}

async function verify(flags: TargetFlags, command: Command): Promise<void> {
  const report = await withTarget(command, (engine) => engine.verify());
  const { blocks, bytes, problems } = report;
  const summary = `${count(blocks, 'block')} (${size(bytes)}) checked${problems.length === 0 ? '; the index is whole' : ''}`;
  await print(flags.json ? json(report) : [...problems.map(safe), summary].join('\n'));
  if (problems.length > 0) throw new TrikeyError('corrupt', `the index is damaged: ${problems[0]}`);
}

export function addInspectCommands(program: Command): void {
  const add = (name: string, summary: string): Command =>
    addOptions(program.command(name), [jsonOption(), ...targetOptions()]).description(summary);
  add('stats', 'show the size and settings of an index').action(stats);
  add('plan', 'show how keys are divided into index files and groups').action(plan);
  add('verify', 'read every block and check it').action(verify);
}
