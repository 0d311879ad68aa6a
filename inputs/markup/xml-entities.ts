import { Parser } from 'htmlparser2';
import { Unreadable, type Warn } from '../model/contract.js';

/** Bounds on a document's own entities, which can be defined so that a few lines expand to gigabytes. */
const MAX_DEPTH = 8;
const MAX_GROWTH = 16 * 2 ** 20;

const REFERENCE = /&(#?[\p{L}\p{N}_.:-]{1,64});/gu;

function htmlEntity(reference: string): string | undefined {
  let text = '';
  // In an attribute, unlike in text, `&notes;` is not taken for `&not` and `es;`.
  const parser = new Parser({
    onattribute: (_, value) => {
      text = value;
    },
  });
  parser.end(`<a b="${reference}">`);
  return text === reference ? undefined : text;
}

/**
 * An XML document's entities: its own, then those of HTML, which the DTDs of TEI and DocBook also define. No external
 * DTD or entity is ever opened.
 */
export class XmlEntities {
  /** The document without the declarations inside its DOCTYPE, which the tokenizer would take for text. */
  readonly body: string;
  private readonly declared = new Map<string, string>();
  private readonly standard = new Map<string, string | undefined>();
  private readonly unknown = new Set<string>();
  private growth = 0;

  constructor(xml: string) {
    this.body = xml;
    const open = /<!DOCTYPE\s[^<>[]*\[/i.exec(xml.slice(0, 65_536));
    if (!open || /<[\p{L}_]/u.test(xml.slice(0, open.index).replace(/<!--.*?(?:-->|$)/gs, ''))) return;
    const parts = /<!--.*?(?:-->|$)|<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)')|"[^"]*"|'[^']*'|(\]\s*>)/gs;
    parts.lastIndex = open.index + open[0].length;
    for (const part of xml.matchAll(parts)) {
      const [, name, double, single, close] = part;
      if (name && !this.declared.has(name)) this.declared.set(name, (double ?? single).replace(/<[^<>]*>/g, ''));
      if (close) {
        this.body = xml.slice(part.index + close.length);
        return;
      }
    }
  }

  expand(text: string, depth = 0): string {
    if (!text.includes('&')) return text;
    return text.replace(REFERENCE, (reference, name: string) => {
      const own = this.declared.get(name);
      if (own !== undefined) {
        this.growth += own.length + 16;
        if (depth >= MAX_DEPTH || this.growth > MAX_GROWTH) throw new Unreadable('its XML entities expand too far');
        return this.expand(own, depth + 1);
      }
      if (!this.standard.has(name)) this.standard.set(name, htmlEntity(reference));
      const standard = this.standard.get(name);
      if (standard === undefined) this.unknown.add(reference);
      return standard ?? reference;
    });
  }

  reportUnknown(warn: Warn): void {
    if (this.unknown.size === 0) return;
    const listed = [...this.unknown].slice(0, 5).join(' ');
    warn(`entities that the file does not define were left as written: ${listed}${this.unknown.size > 5 ? ' …' : ''}`);
  }
}
