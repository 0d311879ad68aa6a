/** How the values of JSON, YAML and tables become fields. */
import type { Extracted } from './contract.js';

const MAX_NESTING = 8;

export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject => typeof value === 'object' && value !== null;

/** Nested values go by their dotted paths. All that lies under a list becomes a list of strings. */
export function flatten(record: JsonObject, isLeftOut?: (path: string) => boolean): NonNullable<Extracted['fields']> {
  const found = new Map<string, unknown>();
  const visit = (path: string, value: unknown, isListed: boolean, depth: number): void => {
    if (value === null || value === undefined || depth > MAX_NESTING || isLeftOut?.(path)) return;
    if (Array.isArray(value)) {
      for (const [i, item] of value.entries()) if (!isLeftOut?.(`${path}.${i}`)) visit(path, item, true, depth + 1);
    } else if (isObject(value)) {
      for (const [name, inner] of Object.entries(value)) visit(`${path}.${name}`, inner, isListed, depth + 1);
    } else if (isListed) {
      const items = found.get(path);
      if (Array.isArray(items)) items.push(String(value));
      else found.set(path, [String(value)]);
    } else found.set(path, typeof value === 'number' ? value : String(value));
  };
  for (const [name, value] of Object.entries(record)) visit(name, value, false, 0);
  return [...found];
}

/** A number, where no digit is lost by that. So 007 stays text. */
export function typed(text: string): string | number {
  const isNumber = /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text) && text.replace(/\D/g, '').length <= 15;
  return isNumber ? Number(text) + 0 : text;
}
