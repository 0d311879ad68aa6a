/** What elements mean for the text around them. Names are in lower case, without a namespace prefix. */

export type Role =
  /** It may stand inside a word; it ends a word; a line; a line, or after another a paragraph; a paragraph. */
  | 'inline'
  | 'gap'
  | 'line'
  | 'break'
  | 'block'
  /** TEI's line break within a word; Word's hyphen. */
  | 'join'
  | 'hyphen'
  /** Its content is not read at all, even if it is never closed. */
  | 'code'
  /** It has no running text. */
  | 'hidden'
  /** Hidden if it reads like the mark of a note. */
  | 'mark'
  /** Its text moves to the end of the document. */
  | 'note'
  /** Hidden beside the element that corrects it. */
  | 'corrected';

/** An element as it opens, and what a dialect can do with it. */
export interface Element {
  name: string;
  root: string;
  attribute(name: string): string;
  isInside(name: string): boolean;
  /** Notes a field of the document: this value, or else the element's text. */
  describes(field: string, value?: string): void;
}

export interface Dialect {
  isXml: boolean;
  /** If only one element has text. */
  textElement?: string;
  /** An element whose role is not its own, but that of the rest of its parent's: by name, that parent. */
  marksParent?: Record<string, string>;
  roleOf(element: Element): Role;
}

export function names(list: string): Set<string> {
  return new Set(list.trim().split(/\s+/));
}

/** From lists of names, by role. */
export function roles(lists: Partial<Record<Role, string>>): Map<string, Role> {
  return new Map(Object.entries(lists).flatMap(([role, list]) => [...names(list)].map((name) => [name, role as Role])));
}

/** A number or a sign, or anything short in brackets. A bare letter is more often the end of 1st or Mme. */
export function isNoteMark(text: string): boolean {
  return /^(?:[\d*†‡§¶,–\s-]{1,12}|[[(][^[\]()]{1,12}[\])]|(?:\[\w{1,4}\]){2,})$/.test(text);
}
