/** The formats that are markup in a zip archive: Word, OpenDocument and EPUB. */
import { posix } from 'node:path';
import { DomUtils, parseDocument } from 'htmlparser2';
import type { Archive } from '../bytes/zip.js';
import { type Extracted, Unreadable, type Warn } from '../model/contract.js';
import { Description } from '../model/description.js';
import { type Dialect, type Element, type Role, roles } from './dialect.js';
import { textOfMarkup } from './extractor.js';
import { CHAPTER } from './html.js';

/** Dublin Core, and what the office formats add to it. */
const PROPERTIES = new Map(
  Object.entries({
    title: 'title',
    creator: 'author',
    language: 'language',
    publisher: 'publisher',
    subject: 'subject',
    keyword: 'keywords',
    keywords: 'keywords',
    date: 'date',
    created: 'saved',
    'creation-date': 'saved',
  }),
);

function properties(changes: Record<string, string | undefined> = {}): Dialect {
  const roleOf = (element: Element): Role => {
    const field = Object.hasOwn(changes, element.name) ? changes[element.name] : PROPERTIES.get(element.name);
    if (field) element.describes(field);
    return 'block';
  };
  return { isXml: true, roleOf };
}

/** A fallback repeats what stands beside it, for older programs. */
const WORD_ROLES = roles({
  block: 'p',
  gap: 'tab ptab',
  break: 'br cr',
  hyphen: 'nobreakhyphen',
  hidden: 'del movefrom fallback rt',
  note: 'txbxcontent',
});

const WORD: Dialect = {
  isXml: true,
  textElement: 't',
  marksParent: { vertalign: 'r' },
  roleOf: (element) =>
    element.name === 'vertalign' && element.attribute('val') === 'superscript' && element.isInside('r')
      ? 'mark'
      : (WORD_ROLES.get(element.name) ?? 'inline'),
};

const OPEN_DOCUMENT_ROLES = roles({
  block: 'p h',
  gap: 's tab',
  break: 'line-break',
  code: 'binary-data',
  hidden: 'annotation tracked-changes note-citation ruby-text desc index-title-template',
  note: 'note text-box',
});

const OPEN_DOCUMENT: Dialect = {
  isXml: true,
  roleOf: (element) =>
    element.name === 'title' && element.isInside('frame')
      ? 'hidden'
      : (OPEN_DOCUMENT_ROLES.get(element.name) ?? 'inline'),
};

async function readParts(
  archive: Archive,
  parts: [name: string, Dialect][],
  about: [name: string, Dialect],
  warn: Warn,
): Promise<Extracted> {
  const description = new Description();
  if (archive.has(about[0])) textOfMarkup(await archive.text(about[0]), about[1], warn, description);
  const texts: string[] = [];
  for (const [name, dialect] of parts) {
    if (archive.has(name)) texts.push(textOfMarkup(await archive.text(name), dialect, warn));
  }
  return description.of(texts.filter(Boolean).join('\n\n'));
}

/** The attributes of each element of this name. */
async function attributesIn(archive: Archive, part: string, name: string): Promise<Record<string, string>[]> {
  const { children } = parseDocument(await archive.text(part), { xmlMode: true });
  return DomUtils.findAll((element) => element.name.split(':').at(-1) === name, children).map(({ attribs }) => attribs);
}

function pathOf(href: string, from = ''): string {
  const decoded = href.replace(/(?:%[\da-f]{2})+/gi, (bytes) =>
    Buffer.from(bytes.replaceAll('%', ''), 'hex').toString(),
  );
  return posix.join(posix.dirname(from), decoded.split('#')[0]);
}

async function readEpub(archive: Archive, warn: Warn): Promise<Extracted> {
  const [{ 'full-path': root = '' } = {}] = await attributesIn(archive, 'META-INF/container.xml', 'rootfile');
  const items = new Map((await attributesIn(archive, root, 'item')).map((item) => [item.id, item]));
  const spine = (await attributesIn(archive, root, 'itemref'))
    .map(({ idref }) => items.get(idref))
    .filter((item) => item !== undefined);
  const chapters = new Set(
    spine.filter(({ properties = '' }) => !/\bnav\b/.test(properties)).map(({ href = '' }) => pathOf(href, root)),
  );
  const encrypted = 'META-INF/encryption.xml';
  const locked = archive.has(encrypted) ? await attributesIn(archive, encrypted, 'CipherReference') : [];
  if (locked.some(({ URI = '' }) => chapters.has(pathOf(URI))))
    throw new Unreadable('an EPUB book that is encrypted (DRM)');
  const missing = [...chapters].find((name) => !archive.has(name));
  if (missing !== undefined) warn(`the book lacks its part ${JSON.stringify(missing)}`);
  return readParts(
    archive,
    [...chapters].map((name) => [name, CHAPTER]),
    [root, properties()],
    warn,
  );
}

/** Undefined for an archive that is no document. */
export async function readPackage(archive: Archive, warn: Warn): Promise<Extracted | undefined> {
  const type = archive.has('mimetype') ? await archive.text('mimetype') : '';
  if (archive.has('META-INF/container.xml') && (type === '' || type.includes('epub'))) return readEpub(archive, warn);
  if (type.includes('opendocument.text')) {
    const isLocked =
      archive.has('META-INF/manifest.xml') &&
      (await archive.text('META-INF/manifest.xml')).includes(':encryption-data');
    if (isLocked) throw new Unreadable('an OpenDocument file that is encrypted; save it without a password');
    // Its `creator` and `date` are those of the last change.
    const hasFirst = archive.has('meta.xml') && (await archive.text('meta.xml')).includes(':initial-creator>');
    const about = properties({ date: 'saved', ...(hasFirst && { creator: undefined, 'initial-creator': 'author' }) });
    return readParts(archive, [['content.xml', OPEN_DOCUMENT]], ['meta.xml', about], warn);
  }
  const main = ['word/document.xml', 'word/document2.xml'].find((name) => archive.has(name));
  if (main) {
    const parts = [main, 'word/footnotes.xml', 'word/endnotes.xml'].map((name): [string, Dialect] => [name, WORD]);
    return readParts(archive, parts, ['docProps/core.xml', properties()], warn);
  }
  if (type.includes('opendocument.spreadsheet') || archive.has('xl/workbook.xml')) {
    throw new Unreadable('a spreadsheet, which is read only when saved as CSV');
  }
  if (type.includes('opendocument') || archive.has('[Content_Types].xml')) {
    throw new Unreadable('slides or a drawing, which are read only when saved as PDF');
  }
  return undefined;
}
