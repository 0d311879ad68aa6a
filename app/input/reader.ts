import { checkDocument } from '../../common/api/document.js';
import { messageOf } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import type { Document } from '../../common/api/types.js';
import { type Content, openContent, readWhole } from './content.js';
import { causeOf, type Source, Unreadable, type Warn } from './contract.js';
import { decodeText } from './encoding.js';
import { type Format, type Identity, identify, type ReadSettings } from './format.js';
import { type RecordRun, readRecords } from './json-lines.js';

/** A terminal's colour codes are markup too: left in, the `32m` of one would run into the word after it. */
const ESCAPE = '\x1b';
const COLOUR_CODE = new RegExp(`${ESCAPE}\\[[\\d;:]*[mK]`, 'g');

async function extractText(text: string, format: Format, warn: Warn): Promise<Pick<Document, 'text' | 'title'>> {
  if (format === 'html' || format === 'xml') return (await import('./markup.js')).stripMarkup(text, format, warn);
  if (/^\s*\[\s*\{\s*"/.test(text.slice(0, 256))) {
    warn("a JSON array, read as one plain text; for a document per record, convert it to JSON Lines (jq -c '.[]')");
  }
  return { text: text.includes(ESCAPE) ? text.replace(COLOUR_CODE, '') : text };
}

async function readDocument(source: Source, content: Content, identity: Identity, warn: Warn): Promise<Document> {
  const refusal = `${content.compressed ? 'expands past' : 'larger than'} the limit of 256 MiB for a document`;
  if (source.kind === 'file' && source.size > LIMITS.documentBytes) throw new Unreadable(refusal);
  const text = await decodeText(await readWhole(content, LIMITS.documentBytes, refusal), identity, warn);
  const document: Document = { id: source.path, ...(await extractText(text, identity.format, warn)) };
  // A stream leaves no file behind, so it must not look like one that has gone.
  if (source.kind === 'file') document.source = source.path;
  try {
    checkDocument(document);
  } catch (error) {
    throw new Unreadable(messageOf(error));
  }
  return document;
}

/** The documents of one source. Whatever is wrong with it is reported, not thrown. */
export async function* readSource(
  source: Source,
  run: ReadSettings & RecordRun,
  onRead: (bytes: number) => void,
): AsyncGenerator<Document> {
  const { path } = source;
  const report = (effect: 'warning' | 'file-skipped', cause: string, line?: number): void =>
    run.onProblem(line === undefined ? { path, cause, effect } : { path, line, cause, effect });
  let content: Content | undefined;
  try {
    content = await openContent(source, onRead);
    const identity = await identify(source, content, run);
    if (identity.format === 'json-lines') yield* readRecords(source, content, identity.settled, run);
    else yield await readDocument(source, content, identity, (cause, line) => report('warning', cause, line));
  } catch (error) {
    report('file-skipped', causeOf(error), error instanceof Unreadable ? error.line : undefined);
  } finally {
    await content?.close();
  }
}
