import { decodeFields, itemKey, nameKey, valuePrefix } from '../../common/format/fields.js';
import { writeFrequencies } from '../../common/format/frequencies.js';
import { documentListFormat } from '../../common/format/list-formats.js';
import { addToSection, type Section } from '../../common/format/sections.js';
import type { TableWriter } from '../../common/format/table.js';
import { heap, withArena } from '../../common/simd/heap.js';

/** By key: the ordinals that have it. Most keys have one, which then stands alone. */
type Holders = Map<string, number | number[]>;

function note(holders: Holders, key: string, ordinal: number): void {
  const known = holders.get(key);
  if (known === undefined) holders.set(key, ordinal);
  else if (typeof known === 'number') holders.set(key, known === ordinal ? known : [known, ordinal]);
  else if (known.at(-1) !== ordinal) known.push(ordinal);
}

/** `column` has each document's fields. */
export function writeFields(table: TableWriter, column: string[]): void {
  const names: Holders = new Map();
  const values: Holders = new Map();
  column.forEach((json, ordinal) => {
    for (const [name, value] of Object.entries(decodeFields(json).fields ?? {})) {
      note(names, nameKey(name), ordinal);
      for (const item of [value].flat()) note(values, valuePrefix(name) + itemKey(item), ordinal);
    }
  });
  const format = documentListFormat(column.length);
  withArena((arena) => {
    const ordinals = arena.ints(column.length);
    const once = arena.ints().copy(new Int32Array(column.length));
    const write = (section: Section, holders: Holders): void => {
      for (const key of [...holders.keys()].sort()) {
        const own = [holders.get(key) as number | number[]].flat();
        heap.ints.set(own, ordinals.address >> 2);
        writeFrequencies(table.list, format, ordinals.address, once.address, own.length);
        addToSection(table, section, key, own.length);
      }
    };
    write('field-names', names);
    write('field-values', values);
  });
}
