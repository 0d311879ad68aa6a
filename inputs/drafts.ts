/** Makes documents of what the formats give. */
import { checkDocument } from '../common/api/document.js';
import { messageOf } from '../common/api/errors.js';
import { FieldSet } from '../common/api/fields.js';
import { LIMITS } from '../common/api/limits.js';
import type { Document } from '../common/api/types.js';
import type { Labeller } from './labels.js';
import { type Draft, type Reporter, type Source, Unreadable } from './model/contract.js';
import { SeenIds } from './records/seen-ids.js';

const MAX_FIELD_WARNINGS = 20;

/** A terminal's colour codes are markup too: left in, the `32m` of one would run into the word after it. */
const ESCAPE = '\x1b';
const COLOUR_CODE = new RegExp(`${ESCAPE}\\[[\\d;:]*[mK]`, 'g');

/** One for each reading of an input. */
export class Finisher {
  /** The first to give a field wins. */
  private readonly labellers: Labeller[];
  private readonly seen = new SeenIds();
  private readonly warned = new Set<string>();

  constructor(labellers: Labeller[]) {
    this.labellers = labellers;
  }

  /** Undefined for a record that is skipped. */
  finish(draft: Draft, source: Source, report: Reporter): Document | undefined {
    const { path } = source;
    const { title, rank, line, part } = draft;
    const text = draft.text.includes(ESCAPE) ? draft.text.replace(COLOUR_CODE, '') : draft.text;
    const document: Document = { id: draft.id ?? (part === undefined ? path : `${path}#${part}`), text };
    if (title !== undefined) document.title = title.slice(0, LIMITS.labelLength);
    if (rank !== undefined) document.rank = rank;
    // A stream leaves no file behind, so it must not look like one that has gone.
    const origin = source.kind === 'file' ? path : source.kind === 'member' ? source.origin : undefined;
    if (origin !== undefined) document.source = origin;
    try {
      checkDocument(document);
    } catch (error) {
      if (line === undefined) throw new Unreadable(messageOf(error));
      return void report.skip(messageOf(error), line);
    }
    if (draft.fields?.length || this.labellers.length > 0) this.addFields(document, draft, path, report);
    const earlier = line !== undefined && this.seen.note(document.id, path, line);
    if (earlier) {
      const place = `line ${earlier.line}${earlier.path === path ? '' : ` of ${earlier.path}`}`;
      report.warn(`the id ${JSON.stringify(document.id)} is also on ${place}; this record replaces that one`, line);
    }
    return document;
  }

  private addFields(document: Document, { fields = [], line }: Draft, path: string, { warn }: Reporter): void {
    const set = new FieldSet();
    const labels = this.labellers
      .flatMap((labeller) => labeller.of(document.id, path))
      .filter(([, value]) => value !== undefined);
    const title = labels.find(([name]) => name.toLowerCase() === 'title');
    if (title) document.title = String(title[1]).slice(0, LIMITS.labelLength);
    const outranked = new Set(labels.map(([name]) => name.toLowerCase()));
    for (const [name, value] of [...labels, ...fields]) {
      if (
        value === undefined ||
        (title && name.toLowerCase() === 'title') ||
        (set.has(name) && outranked.has(name.toLowerCase()))
      )
        continue;
      const fault = set.add(name, value);
      if (!fault || this.warned.has(name) || this.warned.size === MAX_FIELD_WARNINGS) continue;
      this.warned.add(name);
      warn(`the field ${JSON.stringify(name.slice(0, 200))} ${fault.cause}; it is left out wherever that is so`, line);
    }
    if (Object.keys(set.fields).length > 0) document.fields = set.fields;
  }
}
