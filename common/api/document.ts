import { EncodedText, HeldText, type UploadedDocument, utf8Length } from './encoded-text.js';
import { TrikeyError } from './errors.js';
import { FieldSet } from './fields.js';
import { LIMITS } from './limits.js';

function checkLabel(field: string, value: unknown): void {
  if (typeof value !== 'string') throw new TrikeyError('invalid', `a document's ${field} must be a string`);
  if (value.length > LIMITS.labelLength) {
    throw new TrikeyError('limit', `a document's ${field} is over the limit of 4,096 characters`);
  }
}

function checkFields(fields: unknown, owner: string): void {
  if (Object.prototype.toString.call(fields) !== '[object Object]') {
    throw new TrikeyError('invalid', `the fields of ${owner} must be a plain object`);
  }
  const set = new FieldSet();
  for (const [name, value] of Object.entries(fields as object)) {
    const fault = value === undefined ? undefined : set.add(name, value);
    if (fault)
      throw new TrikeyError(fault.kind, `the field ${JSON.stringify(name.slice(0, 200))} of ${owner} ${fault.cause}`);
  }
}

/** Refuses a document that cannot be stored as it is. */
export function checkDocument(document: UploadedDocument): void {
  if (typeof document !== 'object' || document === null) {
    throw new TrikeyError('invalid', 'a document must be an object with an id and a text');
  }
  const { id, text, title, rank, source, fields } = document;
  checkLabel('id', id);
  if (id === '') throw new TrikeyError('invalid', "a document's id must not be empty");
  const name = `document ${JSON.stringify(id)}`;
  if (!id.isWellFormed()) throw new TrikeyError('invalid', `the id of ${name} is not valid Unicode`);
  if (title !== undefined) checkLabel('title', title);
  if (source !== undefined) checkLabel('source', source);
  if (typeof text !== 'string' && !(text instanceof EncodedText || text instanceof HeldText))
    throw new TrikeyError('invalid', `the text of ${name} must be a string`);
  if (text.length * 3 > LIMITS.documentBytes && utf8Length(text) > LIMITS.documentBytes) {
    throw new TrikeyError('limit', `the text of ${name} is over the limit of 256 MiB`);
  }
  if (fields !== undefined) checkFields(fields, name);
  if (rank !== undefined && !(typeof rank === 'number' && rank >= 0 && rank <= 1)) {
    throw new TrikeyError('invalid', `the rank of ${name} must be a number from 0 to 1`);
  }
}
