/** Where in a match each word of a pattern can stand, which decides the keys that can be used. */
import { extentOf, isFixed, leastLength, type Tree } from './tree.js';

/** Stands for a distance that only a sentence or a paragraph bounds. */
export const UNBOUNDED = 2 ** 24;

/** A word of the tree. A word that is typed twice has two. */
export interface Place {
  word: number;
  /** Its least and greatest distance from the match's start. */
  earliest: number;
  latest: number;
  /** Places of one phrase are a fixed distance apart. */
  phrase: number;
  /** Places of one cluster are at most `span` apart, which is within MaxDistance. 0 is no cluster. */
  cluster: number;
  span: number;
  /** For the planner: whether a list that it has chosen shows the word here, and whether one depends on it. */
  isShown: boolean;
  isTested: boolean;
}

/** What stands together in a match: all of `places`, and one alternative of each of `choices`. */
export interface Group {
  places: Place[];
  choices: Group[][];
}

type Surroundings = Pick<Place, 'phrase' | 'cluster' | 'span'>;

function widthOf(tree: Tree): number {
  const { words, scopes } = extentOf(tree);
  return scopes.length > 0 ? UNBOUNDED : words;
}

export class Places {
  readonly root: Group = { places: [], choices: [] };
  /** In the order typed, with those that only rule matches out. */
  readonly all: Place[] = [];
  /** Whether that is also their order in every match. */
  private isOrdered = true;
  private readonly maxDistance: number;
  private lastId = 0;

  constructor(tree: Tree, maxDistance: number) {
    this.maxDistance = maxDistance;
    this.visit(tree, 0, 0, this.root, { phrase: 0, cluster: 0, span: UNBOUNDED });
  }

  /** Whether `a`, which was typed before `b`, stands before it. */
  isBefore(a: Place, b: Place): boolean {
    return this.isOrdered || a.phrase === b.phrase;
  }

  /** The furthest apart that two places of a group can be. */
  reach(a: Place, b: Place): number {
    if (a.phrase === b.phrase) return Math.abs(b.earliest - a.earliest);
    const span = a.cluster === b.cluster ? a.span : UNBOUNDED;
    if (!this.isOrdered) return span;
    return Math.min(span, a.earliest < b.earliest ? b.latest - a.earliest : a.latest - b.earliest);
  }

  private visit(tree: Tree, earliest: number, latest: number, group: Group, outer: Surroundings): void {
    if (tree.kind === 'gap') return;
    if (tree.kind === 'word') {
      const { cluster, span } = outer;
      const phrase = outer.phrase || ++this.lastId;
      const place = { word: tree.word, earliest, latest, phrase, cluster, span, isShown: false, isTested: false };
      group.places.push(place);
      this.all.push(place);
      return;
    }
    const width = widthOf(tree);
    const isCluster = outer.cluster === 0 && width <= this.maxDistance;
    const inner = {
      phrase: outer.phrase || (isFixed(tree) ? ++this.lastId : 0),
      cluster: isCluster ? ++this.lastId : outer.cluster,
      span: isCluster ? width : outer.span,
    };
    const { operands } = tree;
    if (tree.kind === 'either') {
      const groups = operands.map((): Group => ({ places: [], choices: [] }));
      group.choices.push(groups);
      for (const [i, operand] of operands.entries()) this.visit(operand, earliest, latest, groups[i], inner);
    } else if (tree.kind === 'scope' || tree.kind === 'not-near') {
      this.visit(operands[0], earliest, latest, group, inner);
      if (operands[1]) this.visit(operands[1], 0, 0, { places: [], choices: [] }, inner);
    } else if (tree.kind === 'window' || tree.kind === 'near') {
      this.isOrdered &&= tree.ordered;
      let before = 0;
      const spare = tree.ordered ? width + 1 - leastLength(tree) : 0;
      for (let i = 0; i < operands.length; i++) {
        const length = leastLength(operands[i]);
        const most = tree.ordered ? before + (i > 0 ? spare : 0) : width + 1 - length;
        for (let copies = tree.kind === 'window' ? tree.counts[i] : 1; copies > 0; copies--)
          this.visit(operands[i], earliest + before, latest + most, group, inner);
        if (tree.ordered) before += length;
      }
    } else {
      for (let i = 0, least = earliest, most = latest; i < operands.length; i++) {
        this.visit(operands[i], least, most, group, inner);
        least += leastLength(operands[i]);
        most += widthOf(operands[i]) + 1;
      }
    }
  }
}
