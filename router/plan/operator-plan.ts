/** The plan of each operator, from those of its operands. */
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { FormsReader } from '../../common/read/forms.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Units } from '../../common/read/units.js';
import { HavingCursor } from '../filter/having.js';
import { select } from '../filter/select.js';
import { SelectedCursor } from '../filter/selected-cursor.js';
import { AllCursor } from '../match/all-cursor.js';
import type { MatchCursor, Needs } from '../match/cursor.js';
import { EitherCursor } from '../match/either-cursor.js';
import { EveryCursor } from '../match/every-cursor.js';
import { FilledCursor } from '../match/filled-cursor.js';
import { WithoutCursor } from '../match/without-cursor.js';
import type { Operator, Reach } from '../query/tree.js';
import { AroundSpans, EitherSpans, NotNearSpans, ScopeSpans } from '../spans/filters.js';
import { GapSpans } from '../spans/leaves.js';
import { NearSpans } from '../spans/near.js';
import { SequenceSpans } from '../spans/sequence.js';
import { SpanCursor } from '../spans/span-cursor.js';
import type { Spans } from '../spans/spans.js';
import { WindowSpans } from '../spans/window.js';
import type { Plan, SegmentPlan } from './plan.js';

/** One after another, since opening may fetch. */
async function openEach<T>(plans: SegmentPlan[], open: (plan: SegmentPlan) => T | Promise<T>): Promise<T[]> {
  const opened: T[] = [];
  for (const plan of plans) opened.push(await open(plan));
  return opened;
}

class OperatorInSegment implements SegmentPlan {
  private readonly operator: Operator;
  private readonly operands: SegmentPlan[];
  private readonly segment: SegmentReader;
  private readonly fetcher: Fetcher;

  constructor(operator: Operator, operands: SegmentPlan[], segment: SegmentReader, fetcher: Fetcher) {
    this.operator = operator;
    this.operands = operands;
    this.segment = segment;
    this.fetcher = fetcher;
  }

  isEmpty(): boolean {
    const { operator, operands } = this;
    if (operator.kind === 'either') return operands.every((operand) => operand.isEmpty());
    return operator.kind === 'without' || operator.kind === 'not-near'
      ? operands[0].isEmpty()
      : operands.some((operand) => operand.isEmpty());
  }

  async open(starts: DocumentStarts, needs: Needs): Promise<MatchCursor> {
    const { operator, operands, fetcher } = this;
    const { budget } = fetcher;
    const cursorsOf = (plans: SegmentPlan[], wanted: Needs): Promise<MatchCursor[]> =>
      openEach(plans, (plan) => plan.open(starts, wanted));
    switch (operator.kind) {
      case 'either': {
        const cursors = await cursorsOf(operands.filter(hasMatches), needs);
        return cursors.length === 1 ? cursors[0] : new EitherCursor(cursors, starts, needs);
      }
      case 'gap':
        return new EveryCursor(operator.min, starts);
      case 'filled':
        return new FilledCursor(await operands[0].open(starts, needs));
      case 'all':
        return new AllCursor(await cursorsOf(operands, 'every'), operator.counts, starts, budget);
      case 'without': {
        const excluded = await cursorsOf(operands.slice(1).filter(hasMatches), 'any');
        return new WithoutCursor(await operands[0].open(starts, needs), excluded, starts, budget);
      }
      case 'having': {
        const dictionary = await this.segment.readDictionary(fetcher);
        const units = operator.scope && (await this.segment.readUnits(operator.scope, fetcher));
        const stored = { starts, dictionary, units, forms: new FormsReader(this.segment, fetcher) };
        return new HavingCursor(await operands[0].open(starts, needs), operator.tests, stored, budget);
      }
      case 'where': {
        const selection = await select(operator.conditions, this.segment, fetcher);
        return new SelectedCursor(await operands[0].open(starts, needs), selection, starts, budget);
      }
      default:
        return new SpanCursor(await this.spans(starts), starts, needs, budget);
    }
  }

  async spans(starts: DocumentStarts): Promise<Spans> {
    const { operator } = this;
    const { budget } = this.fetcher;
    const operands = await openEach(this.operands, (plan) => plan.spans(starts));
    switch (operator.kind) {
      case 'either':
        return new EitherSpans(operands);
      case 'gap':
        return new GapSpans(operator, budget);
      case 'sequence':
        return new SequenceSpans(operands, budget);
      case 'window':
        return new WindowSpans(operands, operator, await this.resolve(operator.reach), budget);
      case 'near':
        return new NearSpans(operands, await this.resolve(operator.reach), operator.ordered, budget);
      case 'not-near':
        return new NotNearSpans(operands[0], operands[1], operator.distance);
      case 'scope':
        return new ScopeSpans(operands[0], await this.segment.readUnits(operator.scope, this.fetcher));
      case 'around':
        return new AroundSpans(operands[0], operands[1]);
      default:
        throw new Error(`${operator.kind} is no operand`);
    }
  }

  private resolve(reach: Reach): number | Promise<Units> {
    return typeof reach === 'number' ? reach : this.segment.readUnits(reach, this.fetcher);
  }
}

const hasMatches = (plan: SegmentPlan): boolean => !plan.isEmpty();

/** Whether an operand finds most of the matches, and does not only check them, add a few, or drop some. */
export function isMain(operator: Operator, operand: number): boolean {
  if (operator.kind === 'around') return operand === 0 && operator.findsAll;
  return operand === 0 || (operator.kind !== 'without' && operator.kind !== 'not-near');
}

export function planOperator(operator: Operator, operands: Plan[]): Plan {
  return {
    keys: operands.flatMap(({ keys }, i) => (isMain(operator, i) ? keys : [])),
    sideKeys: operands.flatMap(({ keys, sideKeys }, i) => (isMain(operator, i) ? sideKeys : [...keys, ...sideKeys])),
    want(segment, context) {
      const wanted = operands.map((operand) => operand.want(segment, context));
      return new OperatorInSegment(operator, wanted, segment, context.fetcher);
    },
  };
}
