/** The meaning of a match, whichever indexes the marks came from. */
import type { Budget } from '../../common/runtime/budget.js';
import type { Pattern } from '../query/pattern.js';
import { Marks, NOWHERE } from './marks.js';
import type { Shape, Steps } from './orders.js';
import { resolveOverlaps } from './overlaps.js';

/** Sorts a few places. False, and in any order, if two are the same. */
export function sortDistinct(places: number[]): boolean {
  for (let i = 1; i < places.length; i++) {
    const place = places[i];
    let at = i;
    for (; at > 0 && places[at - 1] > place; at--) places[at] = places[at - 1];
    if (at > 0 && places[at - 1] === place) return false;
    places[at] = place;
  }
  return true;
}

export class Matcher {
  readonly marks: Marks;
  /** The match found: an offset for each query word, ascending. */
  readonly offsets: number[];
  /** Set while `find` has stopped early, in the middle of the overlaps at one offset. */
  private unfinished: Steps<number[] | undefined> | undefined;
  private readonly budget: Budget;
  private readonly ordered: boolean;
  /** In an ordered query, one for each phrase. Otherwise equal phrases share one. */
  private readonly shapes: Shape[] = [];
  private readonly phrases: { row: number; words: number[] }[] = [];

  constructor({ phrases, words, rows, ordered, window }: Pattern, budget: Budget) {
    this.budget = budget;
    this.ordered = ordered;
    this.offsets = words.map(() => 0);
    for (const phrase of phrases) {
      const row = phrase.length === 1 ? phrase[0] : this.rowOf(phrase, rows.length);
      const same = ordered ? undefined : this.shapes.find((shape) => shape.row === row);
      if (same) same.count++;
      else this.shapes.push({ row, length: phrase.length, count: 1 });
    }
    this.marks = new Marks(rows.length + this.phrases.length, 2 * window + 1);
  }

  get hasStopped(): boolean {
    return this.unfinished !== undefined;
  }

  /** Call it when the words of a new stretch are marked. */
  begin(): void {
    this.unfinished = undefined;
    for (const { row, words } of this.phrases) this.marks.setPhrase(row, words);
  }

  /**
   * The first offset from `from` up to `window` where a match of span at most `window` starts, or NOWHERE. `offsets` is
   * then the shortest match from there, and of equally short ones that whose words come earliest. With `hasStopped` the
   * offset is still in doubt, and the same call from there goes on with it.
   */
  find(from: number, window: number): number {
    const { marks, budget, shapes } = this;
    for (let start = this.nextStart(from); start <= window; start = this.nextStart(start + 1)) {
      if (!this.unfinished) {
        const end = this.placeEarliest(start);
        if (end >= NOWHERE) return NOWHERE;
        if (end - start > window) continue;
        if (this.ordered || sortDistinct(this.offsets)) return start;
        this.unfinished = resolveOverlaps({ marks, budget, shapes, start, last: start + window });
      }
      const step = this.unfinished.next();
      if (!step.done) return start;
      this.unfinished = undefined;
      if (!step.value) continue;
      for (let i = 0; i < step.value.length; i++) this.offsets[i] = step.value[i];
      return start;
    }
    return NOWHERE;
  }

  private rowOf(words: number[], firstRow: number): number {
    const same = this.phrases.find(
      (phrase) => phrase.words.length === words.length && phrase.words.every((row, i) => row === words[i]),
    );
    if (same) return same.row;
    const row = firstRow + this.phrases.length;
    this.phrases.push({ row, words });
    return row;
  }

  private nextStart(from: number): number {
    const { marks } = this;
    let start = marks.next(this.shapes[0].row, from);
    if (this.ordered) return start;
    for (let i = 1; i < this.shapes.length; i++) start = Math.min(start, marks.next(this.shapes[i].row, from));
    return start;
  }

  /** Puts each phrase at its first place from `start`, and returns the last offset taken. Shapes may overlap. */
  private placeEarliest(start: number): number {
    const { marks, shapes, offsets, ordered } = this;
    let end = start;
    for (let i = 0, word = 0, at = start; i < shapes.length; i++) {
      const { row, length, count } = shapes[i];
      if (!ordered) at = start;
      for (let copy = 0; copy < count; copy++) {
        at = marks.next(row, at);
        if (at === NOWHERE) return NOWHERE;
        for (let left = length; left > 0; left--) offsets[word++] = at++;
      }
      end = Math.max(end, at - 1);
    }
    return end;
  }
}
