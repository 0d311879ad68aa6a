/**
 * Plain data with arrays of bytes in it, as it travels between processes of one version: its JSON, and then those
 * arrays, which are not copied. In the JSON, {"$bytes": i} stands for array i.
 */
import { bufferOf } from '../format/bytes.js';

function hoist(value: unknown, arrays: Uint8Array[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return { $bytes: arrays.push(value) - 1 };
  if (Array.isArray(value)) return value.map((item) => hoist(item, arrays));
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, hoist(item, arrays)]));
}

function restore(value: unknown, arrays: Uint8Array[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if ('$bytes' in value) return arrays[value.$bytes as number];
  const fields = value as Record<string, unknown>;
  if (!Array.isArray(value) || typeof value[0] === 'object') {
    for (const name of Object.keys(fields)) fields[name] = restore(fields[name], arrays);
  }
  return value;
}

export function encodeData(value: unknown): Uint8Array[] {
  const arrays: Uint8Array[] = [];
  return [Buffer.from(JSON.stringify(hoist(value, arrays))), ...arrays];
}

export function decodeData<T>([json, ...arrays]: Uint8Array[]): T {
  return restore(JSON.parse(bufferOf(json).toString()), arrays) as T;
}
