import { Tokenizer, type TokenizerCallbacks } from 'htmlparser2';
import type { Extracted, Warn } from '../model/contract.js';
import { Description } from '../model/description.js';
import { type Dialect, type Element, isNoteMark, type Role } from './dialect.js';
import { type Place, PlainText } from './plain-text.js';
import { XmlEntities } from './xml-entities.js';

/** By the element that it corrects. */
const CORRECTIONS: Record<string, string[]> = { sic: ['corr'], orig: ['reg'], abbr: ['expan'], del: ['add', 'ins'] };
const MAX_CAPTURES = 64;
const MAX_MARK_PARTS = 12;
const SEPARATOR_OF: Partial<Record<Role, ' ' | '\n' | '\n\n'>> = { gap: ' ', line: '\n', block: '\n\n' };

/** An open element whose text is dealt with when it closes. If it never does, the text stays where it is. */
interface Capture {
  name: string;
  depth: number;
  start: Place;
  role?: Role;
  field?: string;
}

/** Works on tokens, with no tree, so that nesting of any depth and tags that are never closed cost nothing. */
class Extractor implements TokenizerCallbacks, Element {
  readonly text = new PlainText();
  readonly notes: string[] = [];
  /** What was opened and never closed, if that hides the rest of the file. */
  unclosed: string | undefined;
  name = '';
  root = '';

  private attributeName = '';
  private readonly attributes = new Map<string, string>();
  /** By name: the roles of the elements that are open. */
  private readonly open = new Map<string, Role[]>();
  private readonly captures: Capture[] = [];
  private code: { name: string; depth: number } | undefined;
  /** The last element that ended with text, with where that began and ended, and whether it was moved to the notes. */
  private last: { name: string; start: Place; end: number; isNote: boolean } | undefined;

  constructor(
    private readonly markup: string,
    private readonly dialect: Dialect,
    private readonly entities: XmlEntities,
    private readonly description: Description,
  ) {}

  attribute(name: string): string {
    const raw = this.attributes.get(name) ?? '';
    return this.dialect.isXml ? this.entities.expand(raw) : raw;
  }

  isInside(name: string): boolean {
    return this.depthOf(name) > 0;
  }

  describes(field: string, value?: string): void {
    if (value === undefined) this.capture(this.name, { field });
    else this.description.add(field, value);
  }

  ontext(start: number, end: number): void {
    if (this.code) return;
    const raw = this.markup.slice(start, end);
    this.add(this.dialect.isXml ? this.entities.expand(raw) : raw);
  }

  ontextentity(codePoint: number): void {
    this.add(String.fromCodePoint(codePoint));
  }

  oncdata(start: number, end: number, suffix: number): void {
    this.add(this.markup.slice(start, end - suffix));
  }

  oncomment(_start: number, end: number): void {
    if (end >= this.markup.length) this.unclosed = 'a comment';
  }

  onopentagname(start: number, end: number): void {
    this.name = this.nameAt(start, end);
    this.root ||= this.name;
    this.unclosed = 'a tag';
    if (this.attributes.size > 0) this.attributes.clear();
  }

  onattribname(start: number, end: number): void {
    this.attributeName = this.nameAt(start, end);
    this.attributes.delete(this.attributeName);
  }

  onattribdata(start: number, end: number): void {
    this.addToAttribute(this.markup.slice(start, end));
  }

  onattribentity(codePoint: number): void {
    this.addToAttribute(String.fromCodePoint(codePoint));
  }

  onopentagend(): void {
    const { name, text, last } = this;
    this.unclosed = undefined;
    if (this.code) {
      if (name === this.code.name) this.code.depth++;
      return;
    }
    const before = last?.end === text.parts.length ? last : undefined;
    let role = this.dialect.roleOf(this);
    if (role === 'corrected' && before && CORRECTIONS[name]?.includes(before.name)) role = 'hidden';
    if (before && Object.hasOwn(CORRECTIONS, before.name) && CORRECTIONS[before.name].includes(name)) {
      if (before.isNote) this.notes.pop();
      else text.cut(before.start);
      this.last = undefined;
    }
    if (role === 'code') this.code = { name, depth: 1 };
    else if (role === 'join') text.join();
    else if (role === 'break') text.breakLine();
    else if (role === 'hyphen') text.add('-');
    else if (role in SEPARATOR_OF) text.separate(SEPARATOR_OF[role] ?? '');
    else if (role !== 'inline') this.capture(this.dialect.marksParent?.[name] ?? name, { role });
    if (role === 'code') return;
    if (!this.open.has(name)) this.open.set(name, []);
    this.open.get(name)?.push(role);
  }

  onselfclosingtag(): void {
    this.onopentagend();
    this.close(this.name);
  }

  onclosetag(start: number, end: number): void {
    this.close(this.nameAt(start, end));
  }

  onend(): void {
    if (this.code) this.unclosed = `<${this.code.name}>`;
  }

  onattribend(): void {}
  ondeclaration(): void {}
  onprocessinginstruction(): void {}

  private add(text: string): void {
    const { textElement } = this.dialect;
    if (this.code || (textElement && !this.isInside(textElement))) return;
    if (this.isInside('pre')) this.text.addLines(text);
    else this.text.add(text);
  }

  private addToAttribute(text: string): void {
    this.attributes.set(this.attributeName, (this.attributes.get(this.attributeName) ?? '') + text);
  }

  private depthOf(name: string): number {
    return this.open.get(name)?.length ?? 0;
  }

  private capture(name: string, purpose: Pick<Capture, 'role' | 'field'>): void {
    if (this.captures.length === MAX_CAPTURES) this.captures.shift();
    const depth = this.depthOf(name) + Number(name === this.name);
    this.captures.push({ name, depth, start: this.text.place, ...purpose });
  }

  private close(name: string): void {
    const { captures, text } = this;
    if (this.code) {
      if (name === this.code.name && --this.code.depth === 0) this.code = undefined;
      return;
    }
    // HTML lets the end of a ruby's text be left out.
    while (name === 'ruby' && /^r[pt]$/.test(captures.at(-1)?.name ?? ''))
      this.close(captures[captures.length - 1].name);
    const depth = this.depthOf(name);
    const first = captures.findIndex((capture) => capture.name === name && capture.depth >= depth);
    for (const capture of first < 0 ? [] : captures.splice(first).reverse())
      if (capture.name === name) this.settle(capture);
    // A stray `</p>` still ends a paragraph.
    const role = this.open.get(name)?.pop() ?? (name === 'p' ? 'block' : 'inline');
    text.separate(SEPARATOR_OF[role] ?? '');
    if (role === 'inline' && /^(corr|reg|expan|add|ins)$/.test(name)) {
      this.last = { name, start: text.place, end: text.parts.length, isNote: false };
    }
  }

  private settle({ name, start, role, field }: Capture): void {
    const { text } = this;
    const parts = text.parts.length - start.parts;
    if (parts <= 0) return;
    if (field) this.description.add(field, text.since(start));
    if (role === 'hidden' || (role === 'mark' && parts <= MAX_MARK_PARTS && isNoteMark(text.since(start))))
      text.cut(start, true);
    // What is struck out with nothing in its place can still be found.
    const isNote = role === 'note' || (role === 'corrected' && name === 'del');
    if (isNote) this.notes.push(text.cut(start, true));
    if (role === 'corrected') this.last = { name, start, end: text.parts.length, isNote };
  }

  private nameAt(start: number, end: number): string {
    const name = this.markup.slice(start, end).toLowerCase();
    return name.slice(name.indexOf(':') + 1);
  }
}

/** The running text of markup that need not be well formed, with its notes after it. What it says of itself goes to `description`. */
export function textOfMarkup(markup: string, dialect: Dialect, warn: Warn, description = new Description()): string {
  const entities = new XmlEntities(markup);
  const extractor = new Extractor(entities.body, dialect, entities, description);
  const { isXml } = dialect;
  const tokenizer = new Tokenizer({ xmlMode: isXml, decodeEntities: !isXml, recognizeSelfClosing: true }, extractor);
  tokenizer.write(entities.body);
  tokenizer.end();
  entities.reportUnknown(warn);
  if (extractor.unclosed) warn(`${extractor.unclosed} is never closed, so nothing after it was read`);
  return [extractor.text.parts.join(''), ...extractor.notes].filter(Boolean).join('\n\n');
}

export function readMarkup(markup: string, dialect: Dialect, warn: Warn): Extracted {
  const description = new Description();
  const { text, ...rest } = description.of(textOfMarkup(markup, dialect, warn, description));
  // A page's title is searchable, but does not count again where the page shows it.
  const opening = `${rest.title}\n\n`;
  const isShown = !dialect.isXml && text.startsWith(opening) && text.includes(rest.title as string, opening.length);
  return { ...rest, text: isShown ? text.slice(opening.length) : text };
}
