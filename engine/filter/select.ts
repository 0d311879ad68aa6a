/** Finds the documents of a segment that meet conditions, deleted or not. */

import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { Selection } from '../../common/read/selection.js';
import { type Condition, testOf } from './conditions.js';
import { eachItem } from './items.js';

async function selectBy(condition: Condition, segment: SegmentReader, fetcher: Fetcher): Promise<Selection> {
  const selection = new Selection(segment.info.documents);
  const isNamed = testOf(condition);
  const add = (ordinal: number): void => selection.add(ordinal);
  await eachItem(condition.name, segment, fetcher, (item) => (isNamed(item) ? add : undefined));
  return condition.comparison === '!=' ? selection.invert() : selection;
}

export async function select(conditions: Condition[], segment: SegmentReader, fetcher: Fetcher): Promise<Selection> {
  const key = JSON.stringify(conditions);
  let selection = segment.selections.get(key);
  if (selection) return selection;
  selection = new Selection(segment.info.documents).invert();
  for (const condition of conditions) selection.keepAlso(await selectBy(condition, segment, fetcher));
  segment.selections.set(key, selection);
  return selection;
}
