/**
 * Converts between public values and wire messages, going by the descriptors of the proto files:
 *
 *   field `took_ms`                     `tookMs`; an absent message or member of a `oneof` stays absent
 *   field `omit_snippets`               `snippets`, which says the opposite
 *   enum value `ROUTE_NEAR_STOP_WORD`   'near-stop-word'
 *   message named `…Range`              [first field, second field]
 *   message `KeyValue`                  its text, its number, or null
 *   repeated field                      array; but of `Field`, a record of their values
 */

import type { PackageDefinition } from '@grpc/proto-loader';
import { required } from './required.js';

/** How a field departs from the conventions. */
interface Exception<Wire> {
  /** The public name. `a.b` is the field `b` of an object that the wire has no message for. */
  name?: string;
  /** A message that a Trikey server always sends. */
  alwaysSent?: true;
  /** Outside a `oneof`, the wire cannot tell an absent list, flag or enum from an empty one. This does. */
  presentIf?(message: Wire): boolean;
}

export type Exceptions<Wire> = { [Name in keyof Wire]?: Exception<Wire> };

interface Converter {
  encode(value: unknown): unknown;
  decode(wire: unknown): unknown;
}

type Fields = Record<string, unknown>;
/** A field without a converter travels as it is. `parent` is the `a` of `a.b`. */
type Field = Exception<Fields> & { wireName: string; name: string; parent?: string; converter?: Converter };

// The loader types its descriptors as `object`.
type EnumType = { value: { name: string }[] };
type FieldType = { name: string; label: string; typeName: string };
type MessageType = { name: string; field: FieldType[] };

const NEGATED: Converter = { encode: (flag) => !flag, decode: (flag) => !flag };

/** A value that only a newer peer knows arrives as a number, and is passed on as its digits. */
function enumConverter({ value: values }: EnumType): Converter {
  const prefix = values[0].name.replace(/UNSPECIFIED$/, '');
  const kebab = (value: string): string => value.slice(prefix.length).toLowerCase().replaceAll('_', '-');
  const toWire = new Map<unknown, string>(values.map(({ name }) => [kebab(name), name]));
  const toPublic = new Map<unknown, string>(values.map(({ name }) => [name, kebab(name)]));
  return { encode: (name) => toWire.get(name) ?? Number(name), decode: (wire) => toPublic.get(wire) ?? String(wire) };
}

function rangeConverter({ field: [{ name: from }, { name: to }] }: MessageType): Converter {
  return {
    encode(range: unknown[]) {
      // A literal with computed keys takes several times as long, and a page of hits has dozens of ranges.
      const wire: Fields = {};
      wire[from] = range[0];
      wire[to] = range[1];
      return wire;
    },
    decode: (wire: Fields) => [wire[from], wire[to]],
  };
}

/** Not a map, which the loader describes so that strict clients of reflection refuse the whole file. */
const RECORD: Converter = {
  encode: (record: Fields) =>
    Object.entries(record).map(([name, value]) => {
      if (Array.isArray(value)) return { name, list: { items: value } };
      return typeof value === 'number' ? { name, number: value } : { name, text: value };
    }),
  decode: (wire: Fields[]) =>
    Object.fromEntries(
      wire.map(({ name, text, number, list }) => [name, text ?? number ?? (list as Fields | undefined)?.items]),
    ),
};

const KEY_VALUE: Converter = {
  encode: (value) => (value === null ? {} : typeof value === 'number' ? { number: value } : { text: value }),
  decode: ({ text, number }: Fields) => text ?? number ?? null,
};

function listConverter({ encode, decode }: Converter): Converter {
  return { encode: (items: unknown[]) => items.map(encode), decode: (items: unknown[]) => items.map(decode) };
}

function messageConverter(fields: Field[]): Converter {
  return {
    encode(value: Fields) {
      const wire: Fields = {};
      for (const { wireName, name, parent, converter } of fields) {
        const part = parent ? (value[parent] as Fields | undefined)?.[name] : value[name];
        if (part !== undefined && part !== null) wire[wireName] = converter ? converter.encode(part) : part;
      }
      return wire;
    },
    decode(wire: Fields) {
      const value: Fields = {};
      for (const { wireName, name, parent, converter, alwaysSent, presentIf } of fields) {
        const part = alwaysSent ? required(wire[wireName], wireName) : wire[wireName];
        if (part === undefined || part === null || presentIf?.(wire) === false) continue;
        if (parent) value[parent] ??= {};
        (parent ? (value[parent] as Fields) : value)[name] = converter ? converter.decode(part) : part;
      }
      return value;
    },
  };
}

/** Gives the converter of a type of `trikey.v1` by its name. That of a message is built once, on first use. */
export function converters(
  protos: PackageDefinition,
  exceptions: Record<string, Record<string, Exception<never>>>,
): (typeName: string) => Converter {
  const messages = new Map<string, Converter>();
  const ofType = (typeName: string): Converter => messages.get(typeName) ?? build(typeName);

  function ofField({ label, typeName }: FieldType): Converter | undefined {
    if (!typeName) return undefined;
    if (label !== 'LABEL_REPEATED') return ofType(typeName);
    return typeName === 'Field' ? RECORD : listConverter(ofType(typeName));
  }

  function build(typeName: string): Converter {
    const type = protos[`trikey.v1.${typeName}`].type as EnumType | MessageType;
    if ('value' in type) return enumConverter(type);
    if (typeName === 'KeyValue') return KEY_VALUE;
    if (typeName.endsWith('Range')) return rangeConverter(type);
    const fields: Field[] = [];
    // Known before its fields are, since a message may hold itself.
    messages.set(typeName, messageConverter(fields));
    for (const field of type.field) {
      const negated = /^omit[A-Z]/.test(field.name) && field.name[4].toLowerCase() + field.name.slice(5);
      const { name: path = negated || field.name, alwaysSent, presentIf } = exceptions[typeName]?.[field.name] ?? {};
      const [name, parent] = path.split('.').reverse();
      const converter = negated ? NEGATED : ofField(field);
      fields.push({ wireName: field.name, name, parent, converter, alwaysSent, presentIf });
    }
    return ofType(typeName);
  }

  return ofType;
}
