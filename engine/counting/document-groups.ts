import type { Call } from '../collect/call.js';
import { checkDocumentGroups, type DocumentKey, readClasses } from '../filter/classes.js';
import type { Condition } from '../filter/conditions.js';
import type { Key } from '../filter/order.js';
import { eachMember } from './subcorpus.js';

const UNITS_PER_GROUP = 100;

/** Every way to take one value of each. */
function combinations(values: Key[][]): Key[][] {
  checkDocumentGroups(values.reduce((count, { length }) => count * length, 1));
  return values.reduce<Key[][]>((all, some) => all.flatMap((start) => some.map((value) => [...start, value])), [[]]);
}

/** The groups that the documents of one or two subcorpora fall into. */
export class DocumentGroups {
  readonly keys: Key[][] = [];
  /** By subcorpus and group. */
  readonly words: number[][];
  /** By segment and class: its groups. A document with a list of values is in several. */
  readonly ofClass: number[][][] = [];
  private readonly numbers = new Map<string, number>();

  private constructor(sides: number) {
    this.words = Array.from({ length: sides }, () => []);
  }

  /** The one group of all, in subcorpora of these sizes. */
  static whole(sizes: number[], { snapshot }: Call): DocumentGroups {
    const groups = new DocumentGroups(sizes.length);
    groups.numberOf([]);
    for (const [side, words] of sizes.entries()) groups.words[side][0] = words;
    for (const place of snapshot.segments.keys()) groups.ofClass[place] = [[0]];
    return groups;
  }

  static async read(keys: DocumentKey[], sides: Condition[][], call: Call): Promise<DocumentGroups> {
    const groups = new DocumentGroups(sides.length);
    for (const [place, segment] of call.snapshot.segments.entries()) {
      groups.ofClass[place] = [];
      const classes = await readClasses(keys, segment, call.fetcher);
      for (const [side, conditions] of sides.entries()) {
        const sizes = new Map<number, number>();
        await eachMember(conditions, segment, call, (ordinal, words, isMember) => {
          const own = classes.ofDocument[ordinal];
          if (isMember) sizes.set(own, (sizes.get(own) ?? 0) + words);
        });
        for (const [own, words] of sizes) {
          groups.ofClass[place][own] ??= combinations(classes.keysOf(own)).map((key) => groups.numberOf(key));
          for (const group of groups.ofClass[place][own]) groups.words[side][group] += words;
          if (call.fetcher.budget.spend(UNITS_PER_GROUP)) await call.fetcher.budget.renew();
        }
      }
    }
    return groups;
  }

  private numberOf(key: Key[]): number {
    const name = JSON.stringify(key);
    if (!this.numbers.has(name)) {
      this.numbers.set(name, this.keys.length);
      checkDocumentGroups(this.keys.push(key));
      for (const words of this.words) words.push(0);
    }
    return this.numbers.get(name) as number;
  }
}
