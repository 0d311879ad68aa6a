import { LIMITS } from './limits.js';
import type { Fields } from './types.js';

export interface FieldFault {
  kind: 'invalid' | 'limit';
  /** Goes on from "the field NAME". */
  cause: string;
}

function faultOfItem(item: unknown): FieldFault | undefined {
  if (typeof item !== 'string')
    return { kind: 'invalid', cause: 'must be a string, a finite number or a list of strings' };
  if (item.length > LIMITS.fieldValue) return { kind: 'limit', cause: 'is over the limit of 1,024 characters' };
  return item.isWellFormed() ? undefined : { kind: 'invalid', cause: 'is not valid Unicode' };
}

function faultOfName(name: string): FieldFault | undefined {
  if (name.length > LIMITS.fieldName) return { kind: 'limit', cause: 'has a name over the limit of 128 characters' };
  if (name.trim() !== '' && name !== '__proto__' && !/[\p{Cc}\p{Cs}]/u.test(name)) return undefined;
  return { kind: 'invalid', cause: 'needs another name: not empty, not __proto__, and without control characters' };
}

/** Takes one document's fields, as long as they are within the limits. */
export class FieldSet {
  readonly fields: Fields = {};
  private readonly names = new Set<string>();
  private length = 0;

  has(name: string): boolean {
    return this.names.has(name.toLowerCase());
  }

  /** Says why, if it does not take the field. */
  add(name: string, value: unknown): FieldFault | undefined {
    const items = Array.isArray(value) ? [...value] : Number.isFinite(value) ? [] : [value];
    const fault = items.reduce<FieldFault | undefined>((found, item) => found ?? faultOfItem(item), faultOfName(name));
    if (fault) return fault;
    if (this.has(name)) return { kind: 'invalid', cause: 'is there twice, since names ignore case' };
    if (this.names.size === LIMITS.fields) return { kind: 'limit', cause: 'is over the limit of 256 fields' };
    const length = items.reduce((sum, item) => sum + item.length + 1, name.length);
    if (this.length + length > LIMITS.fieldsLength) {
      return { kind: 'limit', cause: "takes the document's fields over the limit of 32,768 characters" };
    }
    this.length += length;
    this.names.add(name.toLowerCase());
    this.fields[name] = value as Fields[string];
    return undefined;
  }
}
