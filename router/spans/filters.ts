/** The operators that pass on matches as they are. */
import type { Units } from '../../common/read/units.js';
import { END } from '../match/cursor.js';
import type { Steps } from '../match/orders.js';
import {
  back,
  distinct,
  type Extent,
  extentOf,
  hold,
  lastEndOf,
  type Span,
  type Spans,
  type Stretch,
} from './spans.js';

export class EitherSpans implements Spans {
  readonly extent: Extent;
  private readonly options: Spans[];

  constructor(options: Spans[]) {
    const extents = options.map(({ extent }) => extent);
    this.options = options;
    this.extent = {
      words: Math.max(...extents.map(({ words }) => words)),
      units: extents.flatMap(({ units }) => units),
    };
  }

  *next(from: number, until: number): Steps<number> {
    let first = END;
    for (const option of this.options) first = Math.min(first, yield* option.next(from, until));
    return first;
  }

  *within(stretch: Stretch): Steps<Span[]> {
    const all: Span[] = [];
    for (const option of this.options) for (const span of yield* option.within(stretch)) hold(all, span);
    return distinct(all);
  }
}

/** The matches of `whole` that may hold a match of `part`, which is the quicker to find. Others may come too. */
export class AroundSpans implements Spans {
  readonly extent: Extent;
  private readonly part: Spans;
  private readonly whole: Spans;

  constructor(part: Spans, whole: Spans) {
    this.part = part;
    this.whole = whole;
    this.extent = whole.extent;
  }

  *next(from: number, until: number): Steps<number> {
    const next = yield* this.part.next(from, until);
    return next > until ? END : Math.max(from, back(next, this.extent));
  }

  within(stretch: Stretch): Steps<Span[]> {
    return this.whole.within(stretch);
  }
}

/** The matches that lie in one sentence, or in one paragraph. */
export class ScopeSpans implements Spans {
  readonly extent: Extent;
  private readonly inner: Spans;
  private readonly units: Units;

  constructor(inner: Spans, units: Units) {
    this.inner = inner;
    this.units = units;
    this.extent = inner.extent.units.length > 0 ? extentOf(units) : inner.extent;
  }

  next(from: number, until: number): Steps<number> {
    return this.inner.next(from, until);
  }

  *within(stretch: Stretch): Steps<Span[]> {
    const all: Span[] = [];
    const to = Math.min(stretch.to, stretch.last);
    for (let from = stretch.from; from <= to; ) {
      const last = Math.min(stretch.last, this.units.last(from));
      for (const span of yield* this.inner.within({ ...stretch, from, to: Math.min(to, last), last })) hold(all, span);
      from = last < to ? yield* this.inner.next(last + 1, stretch.document.last) : END;
    }
    return all;
  }
}

/** The matches of `kept` that no match of `other` overlaps, or is within `distance` of. That one may lie outside a scope. */
export class NotNearSpans implements Spans {
  readonly extent: Extent;
  private readonly kept: Spans;
  private readonly other: Spans;
  private readonly distance: number;

  constructor(kept: Spans, other: Spans, distance: number) {
    this.kept = kept;
    this.other = other;
    this.distance = distance;
    this.extent = kept.extent;
  }

  next(from: number, until: number): Steps<number> {
    return this.kept.next(from, until);
  }

  *within(stretch: Stretch): Steps<Span[]> {
    const { distance } = this;
    const { document } = stretch;
    const spans = yield* this.kept.within({ ...stretch, isBestOnly: false });
    if (spans.length === 0) return spans;
    const from = Math.max(document.first, back(spans[0].start - distance, this.other.extent));
    const others = yield* this.other.within({
      from,
      to: lastEndOf(spans) + distance,
      last: document.last,
      document,
      isBestOnly: false,
    });
    // Spans come in the order of their starts, so a match that ends too early for one does for all after it.
    let at = 0;
    return spans.filter(({ start, end }) => {
      while (at < others.length && others[at].end < start - distance) at++;
      return at === others.length || others[at].start > end + distance;
    });
  }
}
