/** `index` and `reindex`. */
import { type Command, Option } from 'commander';
import type { Engine } from '../../common/api/engine.js';
import { TrikeyError } from '../../common/api/errors.js';
import { languageNames } from '../../common/api/languages.js';
import { checkBatchWords } from '../../common/api/limits.js';
import { applySettings, DEFAULT_SETTINGS, settingsOf } from '../../common/api/settings.js';
import type { BuildReport, IndexSettings } from '../../common/api/types.js';
import type { InputProblem, ReadFilesOptions } from '../../inputs/model/contract.js';
import { withFlagNames } from './flag-names.js';
import { checkVanished, noticeMoved, prune, vanishedAmong } from './gone-files.js';
import { addOptions, batchWordsOption, jsonOption, repeated, settingsOptions, threadsOption } from './options.js';
import { ProgressDisplay } from './progress.js';
import { serverOf, type TargetFlags, targetOptions, withTarget } from './target.js';
import { count, json, print, shownId, size, warn } from './terminal.js';

interface BuildFlags extends TargetFlags, Partial<IndexSettings> {
  batchWords?: number;
}

export interface IndexFlags extends BuildFlags, ReadFilesOptions {
  strict?: boolean;
  prune?: boolean;
}

function describeWork(report: BuildReport): string[] {
  const { words, tookMs, written, utilization, maxLoad, batches, languages, chosen } = report;
  if (batches === 0) return [];
  const bytes = written.reduce((sum, kind) => sum + kind.bytes, 0);
  return [
    `${count(words, 'word')} in ${(tookMs / 1000).toFixed(1)} s, ${size(bytes)} written; ` +
      `utilization U = ${utilization.toFixed(2)}, maximum load M = ${maxLoad.toFixed(2)}`,
    ...(languages.length > 0 ? [`Read as ${languageNames(languages)}; "trikey reindex --language" changes that.`] : []),
    ...(chosen
      ? [`Chose --stop-count ${chosen.stopCount} and --frequent-count ${chosen.frequentCount} for this text.`]
      : []),
  ];
}

export async function indexPaths(
  paths: string[],
  flags: IndexFlags,
  command: Command,
  tell: (report: BuildReport, summary: string) => void | Promise<void>,
): Promise<void> {
  // Wrong usage and missing files are found before a folder is made.
  const settings = settingsOf(flags);
  applySettings(DEFAULT_SETTINGS, settings);
  checkBatchWords(flags.batchWords ?? 1);
  const skipped = { skippedFiles: 0, skippedRecords: 0 };
  const onProblem = ({ path, line, cause, effect }: InputProblem): void => {
    if (effect === 'file-skipped') skipped.skippedFiles++;
    if (effect === 'record-skipped') skipped.skippedRecords++;
    progress.clear();
    warn(
      `${shownId(path)}${line ? `, line ${line}` : ''}: ${effect === 'warning' ? '' : 'skipped: '}${withFlagNames(cause)}`,
    );
  };
  const { openInput } = await import('../../inputs/index.js');
  const { encoding, idField, textField, namePattern, metadata, batchWords } = flags;
  const vanished = flags.prune ? await vanishedAmong(paths) : [];
  const present = paths.filter((path) => !vanished.includes(path));
  const exclude = serverOf(command) === undefined ? [flags.index] : [];
  const input = await openInput(present, { encoding, idField, textField, namePattern, metadata, exclude, onProblem });
  const progress = await ProgressDisplay.open(({ wordsRead }) =>
    input.totalBytes && input.bytesRead ? (wordsRead * input.totalBytes) / input.bytesRead : undefined,
  );

  const addAll = async (engine: Engine): Promise<BuildReport & { pruned: number }> => {
    await checkVanished(engine, vanished);
    const wasEmpty = (await engine.plan()).files.length === 0;
    const options = { settings, batchWords, sample: () => input.sample(), onProgress: progress.update };
    const built = await engine.add(input.documents(), options).finally(() => progress.clear());
    const pruned = flags.prune ? await prune(engine, paths) : 0;
    const moved =
      wasEmpty || built.added === 0 ? [] : await noticeMoved(engine, paths, built.added, flags.prune === true);
    return { ...built, warnings: [...built.warnings, ...moved], pruned };
  };
  const report = { ...(await withTarget(command, addAll, vanished.length === 0)), ...skipped };
  const skips = [
    report.skippedFiles > 0 && count(report.skippedFiles, 'file'),
    report.skippedRecords > 0 && count(report.skippedRecords, 'record'),
  ].filter(Boolean);
  const summary = [
    `${count(report.added, 'document')} added`,
    report.replaced > 0 && `${count(report.replaced)} replaced`,
    report.unchanged > 0 && `${count(report.unchanged)} unchanged`,
    report.pruned > 0 && `${count(report.pruned)} pruned`,
    skips.length > 0 && `${skips.join(' and ')} skipped`,
  ].filter(Boolean);
  await tell(report, [summary.join(', '), ...describeWork(report)].join('\n'));
  for (const warning of report.warnings) warn(withFlagNames(warning));
  if (flags.strict && skips.length > 0)
    throw new TrikeyError('io', `${skips.join(' and ')} skipped, and --strict is set`);
}

async function reindex(flags: BuildFlags, command: Command): Promise<void> {
  const report = await withTarget(command, async (engine) => {
    const { words } = await engine.stats();
    const progress = await ProgressDisplay.open(() => words);
    const options = { settings: settingsOf(flags), batchWords: flags.batchWords, onProgress: progress.update };
    return engine.reindex(options).finally(() => progress.clear());
  });
  await print(
    flags.json ? json(report) : [`${count(report.replaced, 'document')} reindexed`, ...describeWork(report)].join('\n'),
  );
  for (const warning of report.warnings) warn(withFlagNames(warning));
}

function buildOptions(): Option[] {
  return [threadsOption(), batchWordsOption(), ...settingsOptions(), ...targetOptions()];
}

export function indexOptions(): Option[] {
  return [
    new Option('--prune', 'also delete documents from under these paths whose files are gone'),
    new Option('--strict', 'fail if a file or record is skipped'),
    new Option('--encoding <name>', 'encoding of files without a byte-order mark (default: detected)'),
    new Option('--id-field <field>', "column or field that has a record's id (default: id)"),
    new Option('--text-field <field>', 'the one that has its text; can be repeated (default: text)').argParser(
      repeated,
    ),
    new Option('--name-pattern <pattern>', "takes fields from each file's name, as '{country}_{year}' does"),
    new Option(
      '--metadata <file>',
      "CSV with a row of fields for each document; its first column is the id or the file's name",
    ),
    ...buildOptions(),
  ];
}

export function addBuildCommands(program: Command): void {
  addOptions(program.command('index'), [jsonOption(), ...indexOptions()])
    .summary('add files to an index')
    .description(
      'Adds text, PDF, Word, OpenDocument, EPUB, HTML, XML, Markdown, CSV, JSON, subtitles and tagged corpora, also ' +
        'in zip or gzip. Changed documents are replaced and unchanged ones skipped, so the same command updates an index or resumes an interrupted build.',
    )
    .argument('<path...>', 'files, folders, or - for standard input')
    .action((paths, flags, command) =>
      indexPaths(paths, flags, command, (report, summary) => print(flags.json ? json(report) : summary)),
    );
  addOptions(program.command('reindex'), [jsonOption(), ...buildOptions()])
    .summary('rebuild from the stored text, with a new FL-list or new settings')
    .description('Rebuilds from the stored text. Searches use the old index until the new one is complete.')
    .action(reindex);
}
