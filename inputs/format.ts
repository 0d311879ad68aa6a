import { basename, extname } from 'node:path';
import { binaryKind, packedFormat } from './bytes/binary.js';
import type { Content } from './bytes/content.js';
import { decode, decodeText, isWide, settledEncoding } from './bytes/encoding.js';
import { type Source, Unreadable } from './model/contract.js';
import { hasText, parseObject, type RecordFields } from './records/record.js';
import type { Shape } from './records/table.js';

export type Format =
  | 'text'
  | 'markdown'
  | 'html'
  | 'xml'
  | 'subtitles'
  | 'json-lines'
  | 'json'
  | 'table'
  | 'conllu'
  | 'vertical'
  | 'pdf'
  | 'zip';

export interface ReadSettings {
  encoding: string | undefined;
  fields: RecordFields;
}

/** What the start of a file says about it. */
export interface Identity {
  format: Format;
  /** The encoding, if a mark, the user or the pattern of UTF-16 settles it. */
  settled?: string;
  /** The encoding that the markup claims. */
  declared?: string;
  table?: Shape;
  /** Why a file of records is read as plain text. */
  warning?: string;
}

const EXTENSIONS = new Map(
  Object.entries({
    text: 'txt text rst',
    markdown: 'md markdown mdown mkd',
    html: 'html htm xhtml xht shtml',
    xml: 'xml tei fb2',
    subtitles: 'srt vtt',
    'json-lines': 'jsonl ndjson jsonlines',
    json: 'json',
    table: 'csv tsv tab',
    conllu: 'conllu',
    vertical: 'vrt vert',
  }).flatMap(([format, names]) => names.split(' ').map((name) => [`.${name}`, format as Format])),
);

/** How the formats that have a sure sign begin. */
const OPENINGS: [RegExp, Format][] = [
  [/^WEBVTT\b|^\d+\s+\d+:\d+:\d+[,.]\d+ *-->/, 'subtitles'],
  [/^(?:#.*[\r\n]+){0,20}1(?:-\d+)?(?:\t[^\t\r\n]+){9}[\r\n]/, 'conllu'],
  [/^(?:<(?:corpus|doc|text|p|s)\b[^<>]*>[\r\n]+){1,6}(?:[^<\s][^\t\r\n]*\t.+[\r\n]+){2}/, 'vertical'],
  [/^\[\s*\{\s*"|^\{\s*"/, 'json'],
];
const COLUMNS_LISTED = 20;

const OPENING_BYTES = 4096;

/** The first element's name, past any declaration, comments and DOCTYPE. */
function firstElement(start: string): string | undefined {
  for (const [, name] of start.matchAll(/<!--.*?(?:-->|$)|<(?:[\w.-]+:)?([a-z_][\w.-]*)[\s/>]/gis)) {
    if (name) return name.toLowerCase();
  }
  return undefined;
}

function sniffMarkup(start: string): Format | undefined {
  if (!start.startsWith('<')) return undefined;
  const root = firstElement(start);
  if (root === undefined) return undefined;
  if (root === 'html' || /^<!doctype\s+html/i.test(start)) return 'html';
  if (/^<(\?xml|!doctype)\s/i.test(start) || /^(tei|tei\.2|teicorpus|fictionbook)$/.test(root)) return 'xml';
  // Chat logs and templates also open with `<name>`, but do not close it.
  if (!start.toLowerCase().includes(`</${root}>`) && root !== 'meta' && root !== 'body') return undefined;
  return /^(head|meta|title|style|script|body|div|p|h[1-6]|ul|ol|table|span|a|b|i)$/.test(root) ? 'html' : 'xml';
}

const isStored = ({ kind }: Source): boolean => kind === 'file' || kind === 'member';

function mentionsText(start: string, { texts }: RecordFields): boolean {
  const lowered = start.toLowerCase();
  return texts.some((path) => [path, ...path.split('.')].some((name) => lowered.includes(`"${name.toLowerCase()}"`)));
}

/** In a folder, JSON without the text field is some other JSON. A stream was sent on purpose, so any object will do. */
function isJsonLines(start: string, complete: boolean, source: Source, fields: RecordFields): boolean {
  if (!start.startsWith('{')) return false;
  const lines = start.split(/[\r\n]+/, 5);
  if (lines.length === 1 && !complete) {
    return isStored(source) ? mentionsText(start, fields) : /^\{\s*"/.test(start);
  }
  return lines.some((line) => {
    const record = line.startsWith('{') ? parseObject(line) : undefined;
    return typeof record === 'object' && (!isStored(source) || hasText(record, fields));
  });
}

function declaredEncoding(start: string): string | undefined {
  const xml = /^<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)/i.exec(start);
  if (xml) return xml[1];
  const live = start.replace(/<!--.*?(?:-->|$)/gs, '');
  return /<meta\s[^<>]*?charset\s*=\s*["']?\s*([\w:.-]+)/i.exec(live)?.[1];
}

function asText(what: string, names: string[], settled: string | undefined): Identity {
  const listed = names.slice(0, COLUMNS_LISTED).map((name) => JSON.stringify(name.slice(0, 40)));
  const present = listed.length > 0 ? `, only ${listed.join(', ')}${names.length > listed.length ? ', …' : ''}` : '';
  const warning = `no ${what}${present}; the file was read as plain text (name the text with \`textField\`)`;
  return { format: 'text', settled, warning };
}

async function identifyTable(
  { head, complete }: Content,
  settled: string | undefined,
  { texts }: RecordFields,
): Promise<Identity> {
  const { columnOf, shapeOf } = await import('./records/table.js');
  const lines = complete || isWide(settled) ? head : head.subarray(0, head.lastIndexOf(0x0a) + 1 || undefined);
  const table = shapeOf(await decodeText(lines, { settled }, () => {}), complete, texts);
  if (texts.some((name) => columnOf(table.columns, name) >= 0)) return { format: 'table', settled, table };
  return asText(`column ${JSON.stringify(texts[0])}`, table.columns, settled);
}

function identifyJson(
  start: string,
  source: Source,
  { complete }: Content,
  settled: string | undefined,
  fields: RecordFields,
): Identity {
  // One object alone in a file needs no id, as a line does.
  const isOneValue = isStored(source) && !/[\r\n]\s*\S/.test(start);
  if (!isOneValue && isJsonLines(start, complete, source, fields)) return { format: 'json-lines', settled };
  if (mentionsText(start, fields)) return { format: 'json', settled };
  const names = new Set(Array.from(start.matchAll(/"([^"\\\r\n]{1,40})"\s*:/g), ([, name]) => name));
  return asText(`field ${JSON.stringify(fields.texts[0])}`, [...names], settled);
}

/** Decides by the extension, and by the content where the extension says nothing. Refuses what it cannot read. */
export async function identify(
  source: Source,
  content: Content,
  { encoding, fields }: ReadSettings,
): Promise<Identity> {
  const { head } = content;
  const name = basename(source.path)
    .toLowerCase()
    .replace(/(\.gz|\.gzip)+$/, '');
  const packed = packedFormat(head, name);
  if (packed) return { format: packed };
  const settled = settledEncoding(head, encoding);
  const unicode = settled !== undefined && isWide(settled) ? settled : 'utf-8';
  const kind = binaryKind(head, await decode(head.subarray(0, OPENING_BYTES), unicode));
  if (kind) throw new Unreadable(`${kind}, not text`);

  const named = EXTENSIONS.get(extname(name));
  if (named === 'text' || named === 'markdown') return { format: named, settled };
  if (named === 'table') return identifyTable(content, settled, fields);
  const start = (await decode(head, unicode)).trimStart();
  if (named === 'json-lines') return { format: /^\[\s*\{/.test(start) ? 'json' : named, settled };
  const opening = OPENINGS.find(([sign]) => sign.test(start))?.[1];
  const isLines = !named && isJsonLines(start, content.complete, source, fields);
  let format = named ?? (isLines ? 'json' : opening) ?? sniffMarkup(start) ?? 'text';
  if (format === 'json') return identifyJson(start, source, content, settled, fields);
  if (format === 'subtitles' && !start.includes('-->')) format = 'text';
  if (format === 'xml' && firstElement(start) === 'html') format = 'html';
  return { format, settled, declared: format === 'html' || format === 'xml' ? declaredEncoding(start) : undefined };
}
