/** Finds a plan's matches in one segment, a block at a time: lists propose, and the verifier decides. */

import type { DocumentStarts } from '../../common/format/starts.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { ringReach } from '../../common/read/forward-ring.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Units } from '../../common/read/units.js';
import { END } from '../../common/simd/kernels.js';
import type { ListSource } from '../candidates/list-reader.js';
import type { Proposer } from '../candidates/proposer.js';
import type { UnitsByScope } from '../candidates/reach.js';
import { WantedLists } from '../candidates/wanted-lists.js';
import type { Access } from '../plan/access.js';
import type { Occurrences } from '../plan/occurrences.js';
import { byOwnLists, type MatchPlan } from '../plan/plan.js';
import type { Tree } from '../plan/tree.js';
import type { Scope } from '../syntax/syntax.js';
import { type Admitted, Matches } from './matches.js';
import { type Needs, type Verified, Verifier } from './verifier.js';

function scopesIn(tree: Tree, scopes: Scope[] = []): Scope[] {
  if (tree.kind === 'scope' && !scopes.includes(tree.scope)) scopes.push(tree.scope);
  if (tree.kind !== 'word' && tree.kind !== 'gap') for (const operand of tree.operands) scopesIn(operand, scopes);
  return scopes;
}

/** A plan takes sentences to be of the usual length, but text without full stops can have one of millions of words. */
function outgrowsRing({ extent, margin, isFromForward }: Access, units: UnitsByScope, { cache }: Fetcher): boolean {
  if (extent.scopes.length + margin.scopes.length === 0 || !isFromForward.includes(true)) return false;
  const reach = [...extent.scopes, ...margin.scopes].reduce((sum, scope) => sum + (units[scope] as Units).longest, 0);
  return 5 * reach > ringReach(cache.ringBytes);
}

interface Pass {
  proposer: Proposer;
  verifier: Verifier;
}

export class Matcher {
  /** Of the last block. */
  readonly matches: Matches;
  private readonly plain: Pass;
  private readonly joined: Pass | undefined;
  private readonly fetcher: Fetcher;

  private constructor(lists: WantedLists[], verified: Verified, source: ListSource) {
    const passOf = (wanted: WantedLists): Pass => {
      const proposer = wanted.open(source, verified.units);
      return { proposer, verifier: new Verifier(proposer, verified) };
    };
    this.matches = new Matches(verified.needs, source.arena);
    this.plain = passOf(lists[0]);
    this.joined = lists.length > 1 ? passOf(lists[1]) : undefined;
    this.fetcher = source.context.fetcher;
  }

  static want({ plain, joined }: MatchPlan, segment: SegmentReader, fetcher: Fetcher): WantedLists[] {
    const lists = [new WantedLists(plain, segment, fetcher)];
    if (joined) lists.push(new WantedLists(joined, segment, fetcher));
    return lists;
  }

  /** `lists` are from `want`, and have been fetched. */
  static async open(
    lists: WantedLists[],
    needs: Needs,
    documents: DocumentStarts,
    source: ListSource,
  ): Promise<Matcher> {
    const { segment, arena, context } = source;
    const { fetcher } = context;
    const units: UnitsByScope = {};
    for (const scope of scopesIn(lists[0].access.pattern.tree)) units[scope] = await segment.readUnits(scope, fetcher);
    for (let i = 0; i < lists.length; i++) {
      const preparing = lists[i].prepare(source);
      if (preparing) await preparing;
      if (!outgrowsRing(lists[i].access, units, fetcher)) continue;
      const { pattern, lead } = lists[i].access;
      const found = context.occurrences.get(pattern.words, segment) as Occurrences[];
      lists[i] = new WantedLists(byOwnLists(pattern, lead, [found]), segment, fetcher);
      await fetcher.fetch();
      await lists[i].prepare(source);
    }
    // A join only adds matches, unless it is on the far side of a `NOT NEAR`.
    const mayOverrule = lists.length > 1 && lists[1].access.margin.words > 0;
    return new Matcher(lists, { documents, units, arena, budget: fetcher.budget, needs, mayOverrule }, source);
  }

  /**
   * Sets `matches` to those that start from `from` up to some position by `until`, and gives the position after that.
   * It may leave out those of over `maxSlack`. It
   * returns a promise where it has to wait, and may then have made no progress: this is the one way in which a scan pauses.
   */
  find(from: number, until: number, maxSlack: number, admitted: Admitted): number | Promise<number> {
    const { plain, joined, matches } = this;
    matches.count = 0;
    if (
      !plain.proposer.propose(from, until, plain.verifier.widest(maxSlack)) ||
      (joined && !joined.proposer.propose(from, plain.proposer.to, END))
    )
      return this.fetcher.fetch().then(() => from);
    const verifying = plain.verifier.verify(from, (joined ?? plain).proposer.to);
    if (verifying || (joined && joined.proposer.candidates.length > 0)) return this.finish(verifying, from, admitted);
    matches.take(plain.verifier, admitted);
    return plain.verifier.to + 1;
  }

  /** Hears that the scan will pass over so many positions. Returns whether that calls for shorter blocks, which it then makes. */
  expectLeap(positions: number): boolean {
    const { proposer } = this.plain;
    const isLong = proposer.repaysLeap(positions);
    if (isLong) proposer.shrink();
    return isLong;
  }

  /** For a baseline: reads what the scan has passed over. */
  async readRest(): Promise<void> {
    for (const reader of [...this.plain.proposer.readers, ...(this.joined?.proposer.readers ?? [])])
      while (!reader.readUpTo()) await this.fetcher.fetch();
  }

  private async finish(verifying: Promise<void> | undefined, from: number, admitted: Admitted): Promise<number> {
    const { verifier } = this.plain;
    await verifying;
    if (this.joined) {
      await this.joined.verifier.verify(from, verifier.to);
      verifier.overrule(this.joined.verifier, from);
    }
    this.matches.take(verifier, admitted);
    return verifier.to + 1;
  }
}
