import type { Budget } from '../../common/runtime/budget.js';
import type { Steps } from '../match/orders.js';
import { GapSpans } from './leaves.js';
import {
  distinct,
  type Extent,
  extentOf,
  joinLater,
  lastEndOf,
  nextOfAll,
  type Placed,
  type Span,
  type Spans,
  type Stretch,
  sumOf,
} from './spans.js';

const isOptional = (part: Spans): boolean => part instanceof GapSpans && part.min === 0;

/** Operands that follow one another with nothing between. */
export class SequenceSpans implements Spans {
  readonly extent: Extent;
  private readonly parts: Spans[];
  private readonly placed: Placed[] = [];
  private readonly budget: Budget;

  constructor(parts: Spans[], budget: Budget) {
    this.parts = parts;
    this.budget = budget;
    let before = extentOf(0);
    for (const part of parts) {
      if (!(part instanceof GapSpans)) this.placed.push([part, before]);
      before = sumOf(before, part.extent, extentOf(1));
    }
    this.extent = before;
  }

  next(from: number, until: number): Steps<number> {
    return nextOfAll(this.placed, from, until, this.budget);
  }

  *within(asked: Stretch): Steps<Span[]> {
    const stretch = { ...asked, isBestOnly: false };
    const { last } = stretch;
    let found: Span[] = [];
    // Whether all the parts so far can be left out.
    let mayOpen = true;
    for (const part of this.parts) {
      const longer = mayOpen ? yield* part.within(stretch) : [];
      const later =
        found.length > 0 && !(part instanceof GapSpans)
          ? yield* part.within({ ...stretch, from: found[0].start + 1, to: lastEndOf(found) + 1 })
          : [];
      for (const span of found) {
        const next = part instanceof GapSpans ? part.at(span.end + 1, last) : later;
        if (this.budget.spend(joinLater(span, next, span.end + 1, last, false, longer))) yield;
      }
      found = distinct(isOptional(part) ? longer.concat(found) : longer);
      mayOpen &&= isOptional(part);
      if (found.length === 0 && !mayOpen) break;
    }
    return found;
  }
}
