/**
 * Proposes where a pattern's matches may start in one segment, a block at a time. A candidate c stands for the starts in
 * [c − play, c]:
 *
 *     "a b c", led by b      a posting at 41 gives the candidate 40, with no play
 *     a b c within 5         a posting at 41 gives the candidate 41, with a play of 5
 *
 * A block keeps nothing for the next. So one that lacks bytes tells the fetcher, and is simply tried again.
 */

import { CHUNK, CHUNK_SHIFT } from '../../common/format/postings.js';
import { ForwardReader } from '../../common/read/forward.js';
import { ringReach } from '../../common/read/forward-ring.js';
import type { Budget } from '../../common/runtime/budget.js';
import type { Ints } from '../../common/simd/heap.js';
import { END, kernels } from '../../common/simd/kernels.js';
import type { Access } from '../plan/access.js';
import type { Occurrences } from '../plan/occurrences.js';
import type { Place } from '../plan/places.js';
import { type Extent, sumOf } from '../plan/tree.js';
import { type ListReader, type ListSource, MOST_CHUNKS } from './list-reader.js';
import { ahead, behind, type UnitsByScope } from './reach.js';
import { WordPositions } from './word-positions.js';

/** In postings of the leading lists. A block doubles as long as the scan goes straight on. */
const BLOCK = { least: 16, first: 256, most: 4096 };
/** The most positions that a block looks at in the forward index, and that it has where no list leads. */
const MOST_CHECKED = 2 ** 18;
const SCANNED_PER_POSTING = 4;
/** A block costs as much as this many candidates, or postings that prove their matches. */
const CANDIDATES_PER_BLOCK = 64;
const PROOFS_PER_BLOCK = 1000;
const UNITS_PER_BLOCK = 100;

export class Proposer {
  readonly access: Access;
  /** Ascending. The block has every start from where it was asked for up to `to`. */
  readonly candidates: Ints;
  play = 0;
  to = 0;
  /** The largest span of a match that the block is for. */
  window = END;
  /** By union. A key without a list has no reader. */
  readonly unions: ListReader[][];
  readonly readers: ListReader[];
  /** Unless the leading key is the proof. */
  readonly words: WordPositions | undefined;

  private readonly others: ListReader[];
  private readonly forward: ForwardReader | undefined;
  private readonly units: UnitsByScope;
  private readonly budget: Budget;
  private readonly ringBytes: number;
  private readonly spare: Ints[];
  /** The extent and the margin together, and whether a scope has a part in them. */
  private readonly reach: Extent;
  private readonly isScoped: boolean;
  /** Those two in positions, for this block. */
  private extent: number;
  private margin: number;
  private size = BLOCK.first;
  /** Whether the blocks look for closer matches in one document. Those have sizes of their own, and the usual one waits. */
  private isNarrowed = false;
  private usualSize = BLOCK.first;
  /** The last block's leading postings for each position. */
  private density = 1;

  constructor(
    access: Access,
    lists: Pick<Proposer, 'unions' | 'readers'>,
    found: Occurrences[],
    units: UnitsByScope,
    source: ListSource,
  ) {
    const { segment, context, arena } = source;
    this.access = access;
    this.candidates = arena.ints();
    this.unions = lists.unions;
    this.readers = lists.readers;
    this.words = access.lead === 'proof' ? undefined : new WordPositions(access, lists.readers, found, source);
    this.others = lists.readers.slice(lists.unions[0]?.length);
    this.forward = access.isFromForward.includes(true) ? new ForwardReader(segment, context.fetcher, arena) : undefined;
    this.units = units;
    this.budget = context.fetcher.budget;
    this.ringBytes = context.fetcher.cache.ringBytes;
    this.spare = [arena.ints(), arena.ints(), arena.ints()];
    this.reach = sumOf(access.extent, access.margin);
    this.isScoped = this.reach.scopes.length > 0;
    this.extent = access.extent.words;
    this.margin = access.margin.words;
  }

  /** Whether so many positions have enough postings that to end a block and leap over them is cheaper than to go on. */
  repaysLeap(positions: number): boolean {
    return positions * this.density > (this.words ? CANDIDATES_PER_BLOCK : PROOFS_PER_BLOCK);
  }

  /** Less would have done for the last block. */
  shrink(): void {
    if (!this.isNarrowed) this.size = Math.max(BLOCK.least, this.size >> 2);
  }

  /** Makes the block that starts at `from` and ends by `until`, for matches of at most that span. False if it has to wait for the fetcher. */
  propose(from: number, until: number, window: number): boolean {
    const { access, candidates, words, forward } = this;
    const isNarrowed = window < END;
    if (isNarrowed && !this.isNarrowed) this.usualSize = this.size;
    if (isNarrowed !== this.isNarrowed) this.size = isNarrowed ? BLOCK.first : this.usualSize;
    this.isNarrowed = isNarrowed;
    this.window = access.extent.scopes.length > 0 ? window : Math.min(window, access.extent.words);
    if (!this.isScoped) this.extent = this.window;
    this.budget.spend(UNITS_PER_BLOCK);
    if (!(this.unions.length > 0 ? this.lead(from, until) : this.leadEverywhere(from, until))) return false;
    this.size = Math.min(BLOCK.most, 2 * this.size);
    if (!words || candidates.length === 0) return true;

    const low = -this.play - this.margin;
    const high = this.extent + this.margin;
    if (!this.narrow(low, high)) return false;
    if (forward) {
      if (!forward.hold(candidates.address, candidates.address, candidates.length, low, high)) return false;
      const checked = candidates.length * (high - low + 8);
      this.budget.spend(Math.min(checked, MOST_CHECKED) >> 2);
      // In a very long sentence the candidates share their stretch, and the verifier reads it once for all.
      const checks = checked > 4 * MOST_CHECKED ? 0 : access.checks.length;
      for (let i = 0; i < checks && candidates.length > 0; i++) {
        const check = access.checks[i];
        if (words.sets[check.word] === 0) continue;
        const first = this.earliest(check) - this.play;
        const count = candidates.length;
        candidates.length = kernels.keepWithCode(
          forward.address,
          candidates.address,
          count,
          first,
          this.latest(check),
          words.sets[check.word],
        );
      }
    }
    const lead = this.isScoped ? 0 : (access.unions[0]?.[0].earliest ?? 0);
    if (candidates.length > 0) words.fill(candidates, lead, low, high, forward ? forward.address : 0);
    return true;
  }

  private earliest({ earliest }: Pick<Place, 'earliest'>): number {
    return this.isScoped ? 0 : earliest;
  }

  private latest({ latest }: Pick<Place, 'latest'>): number {
    return this.isScoped ? this.extent : Math.min(latest, this.extent);
  }

  private lead(from: number, until: number): boolean {
    const { access, candidates, units, reach } = this;
    const lead = this.unions[0];
    const chunks = (this.size + CHUNK - 1) >> CHUNK_SHIFT;
    let to = until;
    for (const reader of lead) to = Math.min(to, reader.limit(from + reach.words, chunks) - reach.words);
    const low = behind(from, access.margin, units);
    const high = ahead(to, reach, units);
    for (const reader of lead) if (!reader.read(low, high, this.window, 0, 0, 0)) return false;
    this.to = to;
    let postings = 0;
    for (const reader of lead) postings += reader.positions.length;
    this.density = postings / (to - from + 1);
    if (!this.words) return true;

    const isAround = access.lead === 'joins';
    let play = this.anchorsOf(lead, isAround ? low : from, high, !isAround, candidates);
    if (candidates.length === 0) return true;
    if (this.isScoped) play = this.measure();
    if (isAround) {
      play = this.extent + 2 * this.margin;
      candidates.length = kernels.shift(candidates.address, this.margin, from, END, candidates.address);
    }
    this.play = play;
    if (candidates.length > 0) this.cut(from);
    return true;
  }

  /** The forward index is scanned. */
  private leadEverywhere(from: number, until: number): boolean {
    this.to = Math.min(until, from + SCANNED_PER_POSTING * this.size - 1);
    this.play = this.to - from;
    this.candidates.seal(1);
    this.candidates.set(0, this.to);
    if (this.isScoped) {
      this.extent = ahead(this.to, this.reach, this.units) - this.to;
      this.margin = from - behind(from, this.access.margin, this.units);
    }
    return true;
  }

  /** Sets the extent and the margin by the longest unit that a candidate is in, and returns that extent. */
  private measure(): number {
    const { candidates, reach, units } = this;
    let most = 0;
    for (let i = 0; i < candidates.length; i++) {
      const position = candidates.at(i);
      most = Math.max(most, position - behind(position, reach, units), ahead(position, reach, units) - position);
    }
    this.budget.spend(10 * candidates.length);
    this.margin = this.access.margin.words > 0 ? most : 0;
    this.extent = most;
    return most;
  }

  /** Ends the block where it would have too many candidates, too much of another list, or too much of the forward index. */
  private cut(from: number): void {
    const { candidates, forward, play } = this;
    const after = this.extent + this.margin;
    const first = Math.max(from, candidates.at(0) - play);
    const most = forward ? Math.min(this.size, Math.ceil(MOST_CHECKED / (play + after + 1))) : this.size;
    let to = candidates.length > most ? Math.max(first + play, candidates.at(most - 1)) : END;
    if (forward) to = Math.min(to, first + ringReach(this.ringBytes));
    for (const reader of this.others) to = Math.min(to, reader.limit(first + after, MOST_CHUNKS) - after);
    const isCut = to < this.to;
    if (isCut) this.to = to;
    candidates.seal(candidates.firstFrom(this.to + play + 1));
    if (isCut) this.size = Math.max(BLOCK.least, Math.min(this.size, candidates.length));
  }

  /** Reads the other lists around the candidates, and drops those that some union has no posting for. */
  private narrow(low: number, high: number): boolean {
    const { candidates, unions } = this;
    const anchors = this.spare[2];
    let next = 0;
    for (let i = 1; i <= unions.length || i === 1; i++) {
      const from = candidates.at(0) + low;
      const to = candidates.at(candidates.length - 1) + high;
      // After the unions come the lists that only show words. All of one kind are asked, so that one round trip serves them.
      const end = i < unions.length ? next + unions[i].length : this.others.length;
      let isRead = true;
      for (; next < end; next++)
        isRead = this.others[next].read(from, to, this.window, candidates.address, low, high) && isRead;
      if (!isRead) return false;
      if (i >= unions.length) continue;
      const { address, length } = candidates;
      if (unions[i].length !== 1) {
        const play = this.anchorsOf(unions[i], from, to, true, anchors);
        candidates.length = kernels.keepNear(address, length, anchors.address, -this.play, play, address);
      } else {
        const { key, positions } = unions[i][0];
        const first = this.earliest(key) - this.play;
        const last = this.latest(key);
        // A list that most candidates have a posting of is left to a verifier that has it anyway.
        if (this.forward || 2 * positions.length * (last - first + 1) < to - from)
          candidates.length = kernels.keepNear(address, length, positions.address, first, last, address);
      }
      if (candidates.length === 0) break;
    }
    return true;
  }

  /** Merges a union's postings. If `isMoved`, each goes back to the latest start that it allows. Returns the play. */
  private anchorsOf(union: ListReader[], from: number, to: number, isMoved: boolean, out: Ints): number {
    const [own, united] = this.spare;
    let play = 0;
    if (union.length === 0) out.seal(0);
    for (let i = 0; i < union.length; i++) {
      const { key, positions } = union[i];
      const earliest = isMoved ? this.earliest(key) : 0;
      const into = i === 0 ? out : own;
      play = Math.max(play, this.latest(key) - earliest);
      into.length = kernels.shift(positions.address, -earliest, from, to, into.reserve(positions.length));
      if (i === 0) continue;
      united.length = kernels.unite(out.address, own.address, united.reserve(out.length + own.length));
      out.swap(united);
    }
    return play;
  }
}
