import { compareBytes } from '../../common/format/bytes.js';
import type { TableScanner } from '../../common/format/table.js';
import type { MergedTable } from './input.js';

export interface Holder<Part = MergedTable> {
  part: Part;
  scanner: TableScanner;
}

/** Steps through the keys of several parts as if they were one. */
export class KeyOrder<Part extends MergedTable = MergedTable> {
  /** The first `count` are the parts that have the current key, in order, each with its scanner at that list. */
  readonly holders: Holder<Part>[] = [];
  count = 0;
  private readonly open: Holder<Part>[];

  constructor(parts: Part[], prefix?: string) {
    this.open = parts.map((part) => ({ part, scanner: part.scan(prefix) })).filter(({ scanner }) => scanner.next());
  }

  next(): boolean {
    const { open, holders } = this;
    for (let i = 0; i < this.count; i++) if (!holders[i].scanner.next()) open.splice(open.indexOf(holders[i]), 1);
    this.count = 0;
    for (let i = 0; i < open.length; i++) {
      const { key, keyLength } = open[i].scanner;
      const order =
        i === 0 ? 0 : compareBytes(key, 0, keyLength, holders[0].scanner.key, 0, holders[0].scanner.keyLength);
      if (order < 0) this.count = 0;
      if (order <= 0) holders[this.count++] = open[i];
    }
    return this.count > 0;
  }
}
