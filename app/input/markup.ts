import { Tokenizer, type TokenizerCallbacks } from 'htmlparser2';
import { LIMITS } from '../../common/api/limits.js';
import type { Warn } from './contract.js';
import { ALTERNATIVES, type Role, roleOf, titleElement } from './vocabulary.js';
import { XmlEntities } from './xml-entities.js';

/** Gathers text as a reader sees it: one space between words, one line break between blocks. */
class PlainText {
  readonly parts: string[] = [];
  /** What is owed before the next word. `join` refuses any separator. */
  private owed: '' | ' ' | '\n' | 'join' = '';

  add(raw: string): void {
    const text = raw.replace(/[ \t\r\n\f]{2,}|[\t\r\n\f]/g, ' ');
    const from = text.startsWith(' ') ? 1 : 0;
    const to = text.endsWith(' ') ? text.length - 1 : text.length;
    if (from > 0) this.separate(' ');
    if (to <= from) return;
    if (this.parts.length > 0 && this.owed !== '' && this.owed !== 'join') this.parts.push(this.owed);
    this.parts.push(text.slice(from, to));
    this.owed = to < text.length ? ' ' : '';
  }

  separate(separator: ' ' | '\n'): void {
    if (this.owed === '' || this.owed === ' ') this.owed = separator;
  }

  join(): void {
    this.owed = 'join';
  }
}

/**
 * Works on tokens, with no tree or stack of elements, so that nesting of any depth and tags that are never closed
 * cost nothing.
 */
class Extractor implements TokenizerCallbacks {
  readonly text = new PlainText();
  title: string | undefined;
  /** What was opened and never closed, if that hides the rest of the file. */
  unclosed: string | undefined;

  private root = '';
  private element = '';
  private attribute = '';
  private readonly attributes = new Map<string, string>();
  private hidden: { name: string; depth: number } | undefined;
  private titleStart: number | undefined;
  /** How many parts the text had when an alternative reading last ended. */
  private alternativeEnd = -1;
  private inNoteLink = false;
  private drawings = 0;

  constructor(
    private readonly markup: string,
    /** Absent for HTML, whose entities the tokenizer decodes. */
    private readonly entities: XmlEntities | undefined,
  ) {}

  ontext(start: number, end: number): void {
    if (this.hidden) return;
    const raw = this.markup.slice(start, end);
    this.text.add(this.entities ? this.entities.expand(raw) : raw);
  }

  ontextentity(codePoint: number): void {
    if (!this.hidden) this.text.add(String.fromCodePoint(codePoint));
  }

  oncdata(start: number, end: number, suffix: number): void {
    if (!this.hidden) this.text.add(this.markup.slice(start, end - suffix));
  }

  oncomment(_start: number, end: number): void {
    if (end >= this.markup.length) this.unclosed = 'a comment';
  }

  onopentagname(start: number, end: number): void {
    this.element = this.nameAt(start, end);
    this.root ||= this.element;
    this.unclosed = 'a tag';
    if (this.attributes.size > 0) this.attributes.clear();
  }

  onattribname(start: number, end: number): void {
    this.attribute = this.nameAt(start, end);
  }

  onattribdata(start: number, end: number): void {
    if (this.entities) this.attributes.set(this.attribute, this.markup.slice(start, end));
  }

  onopentagend(): void {
    const name = this.element;
    this.unclosed = undefined;
    if (this.hidden) {
      if (name === this.hidden.name) this.hidden.depth++;
      return;
    }
    const role = this.roleOf(name);
    if (role === 'hidden') this.hidden = { name, depth: 1 };
    else if (name === 'svg') this.drawings++;
    else if (name === titleElement(this.root) && !this.title && (this.entities || this.drawings === 0)) {
      this.titleStart = this.text.parts.length;
    }
    // FB2 sets the number of a footnote right after its word.
    if (name === 'a' && this.attributes.get('type') === 'note') this.inNoteLink = true;
    if (this.inNoteLink || (ALTERNATIVES.has(name) && this.alternativeEnd === this.text.parts.length)) {
      this.text.separate(' ');
    }
    // TEI marks a line or page break inside a word with break="no".
    if (this.attributes.get('break') === 'no') this.text.join();
    else this.boundary(role);
  }

  onselfclosingtag(): void {
    this.onopentagend();
    this.close(this.element);
  }

  onclosetag(start: number, end: number): void {
    this.close(this.nameAt(start, end));
  }

  onend(): void {
    if (this.hidden) this.unclosed = `<${this.hidden.name}>`;
  }

  onattribentity(): void {}
  onattribend(): void {}
  ondeclaration(): void {}
  onprocessinginstruction(): void {}

  private close(name: string): void {
    if (this.hidden) {
      if (name === this.hidden.name && --this.hidden.depth === 0) this.hidden = undefined;
      return;
    }
    if (name === 'svg' && this.drawings > 0) this.drawings--;
    if (this.titleStart !== undefined && name === titleElement(this.root)) {
      const title = this.text.parts.slice(this.titleStart).join('').replaceAll('\n', ' ').trim();
      // A copy, since a slice would keep the whole file in memory for as long as the title lives.
      this.title = Buffer.from(title.slice(0, LIMITS.labelLength)).toString() || undefined;
      this.titleStart = undefined;
    }
    if (this.entities && ALTERNATIVES.has(name)) this.alternativeEnd = this.text.parts.length;
    if (this.inNoteLink && name === 'a') {
      this.inNoteLink = false;
      this.text.separate(' ');
    }
    this.boundary(this.roleOf(name));
  }

  private boundary(role: Role): void {
    if (role !== 'inline') this.text.separate(role === 'block' ? '\n' : ' ');
  }

  private roleOf(name: string): Role {
    return roleOf(name, !this.entities, this.root);
  }

  private nameAt(start: number, end: number): string {
    const name = this.markup.slice(start, end).toLowerCase();
    return name.slice(name.indexOf(':') + 1);
  }
}

/** The text and the title of an HTML or XML document, which need not be well formed. */
export function stripMarkup(markup: string, format: 'html' | 'xml', warn: Warn): { text: string; title?: string } {
  const prolog = new XmlEntities(markup);
  const xmlMode = format === 'xml';
  const extractor = new Extractor(prolog.body, xmlMode ? prolog : undefined);
  const tokenizer = new Tokenizer({ xmlMode, decodeEntities: !xmlMode, recognizeSelfClosing: true }, extractor);
  tokenizer.write(prolog.body);
  tokenizer.end();
  prolog.reportUnknown(warn);
  if (extractor.unclosed) warn(`${extractor.unclosed} is never closed, so nothing after it was read`);
  const { title } = extractor;
  const text = extractor.text.parts.join('');
  return title === undefined ? { text } : { text, title };
}
