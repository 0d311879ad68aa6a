/** Gives each source to the reader of its format, which is loaded only then. */
import type { Document } from '../common/api/types.js';
import { type Content, openContent, readWhole } from './bytes/content.js';
import { decodeText } from './bytes/encoding.js';
import type { Finisher } from './drafts.js';
import { type Format, type Identity, identify, type ReadSettings } from './format.js';
import {
  causeOf,
  type Draft,
  type Extracted,
  type InputProblem,
  type Reporter,
  type Source,
  Unreadable,
  type Warn,
} from './model/contract.js';
import { readJsonLines } from './records/json-lines.js';

/** What the files of one run share. */
export interface Run extends ReadSettings {
  finisher: Finisher;
  onProblem: (problem: InputProblem) => void;
}

/** For the formats that are one text. */
export async function extractText(text: string, format: Format, warn: Warn): Promise<Extracted> {
  if (format === 'markdown') return (await import('./markup/markdown.js')).readMarkdown(text, warn);
  if (format === 'subtitles') return (await import('./markup/subtitles.js')).readSubtitles(text);
  if (format !== 'html' && format !== 'xml') return { text };
  const dialect = format === 'html' ? (await import('./markup/html.js')).HTML : (await import('./markup/xml.js')).XML;
  return (await import('./markup/extractor.js')).readMarkup(text, dialect, warn);
}

async function* readDrafts(
  content: Content,
  identity: Identity,
  { fields }: Run,
  report: Reporter,
): AsyncGenerator<Draft> {
  const { format, settled, table } = identity;
  if (format === 'json') yield* (await import('./records/json.js')).readJson(content, settled, fields, report);
  else if (table) yield* (await import('./records/table.js')).readTable(content, settled, table, fields, report);
  else if (format === 'conllu' || format === 'vertical') {
    yield* (await import('./records/tagged.js')).readTagged(format, content, settled, report);
  } else {
    const bytes = await readWhole(content, 'a document');
    if (format === 'pdf') yield await (await import('./pdf/read.js')).readPdf(bytes, report.warn);
    else yield await extractText(await decodeText(bytes, identity, report.warn), format, report.warn);
  }
}

async function* readArchive(source: Source, content: Content, run: Run, report: Reporter): AsyncGenerator<Document> {
  const archive = await (await import('./bytes/zip.js')).Archive.open(source, content);
  try {
    const whole = await (await import('./markup/packages.js')).readPackage(archive, report.warn);
    if (whole) yield run.finisher.finish(whole, source, report) as Document;
    else for (const member of archive.members()) yield* readSource(member, run);
  } finally {
    archive.close();
  }
}

/** The documents of one source. Whatever is wrong with it is reported, not thrown. */
export async function* readSource(
  source: Source,
  run: Run,
  onRead?: (bytes: number) => void,
): AsyncGenerator<Document> {
  const { path } = source;
  const tell = (effect: InputProblem['effect']) => (cause: string, line?: number) =>
    run.onProblem(line === undefined ? { path, cause, effect } : { path, line, cause, effect });
  const report: Reporter = { warn: tell('warning'), skip: tell('record-skipped') };
  let content: Content | undefined;
  try {
    content = await openContent(source, onRead);
    const identity = await identify(source, content, run);
    if (identity.warning) report.warn(identity.warning);
    if (identity.format === 'zip') return yield* readArchive(source, content, run, report);
    const drafts =
      identity.format === 'json-lines'
        ? readJsonLines(content, identity.settled, run.fields, report)
        : readDrafts(content, identity, run, report);
    for await (const draft of drafts) {
      const document = run.finisher.finish(draft, source, report);
      if (document) yield document;
    }
  } catch (error) {
    tell('file-skipped')(causeOf(error), error instanceof Unreadable ? error.line : undefined);
  } finally {
    await content?.close();
  }
}
