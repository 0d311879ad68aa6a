/** Finds the documents of a segment that meet conditions, deleted or not. */
import { PAGE_VALUES } from '../../common/format/columns.js';
import { eachDocument } from '../../common/format/frequencies.js';
import { readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { eachValue } from '../../common/read/fields.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { Selection } from '../../common/read/selection.js';
import { type Condition, LABELS, testOf } from './conditions.js';

const LABELS_PER_READ = 16 * PAGE_VALUES;
const UNITS_PER_TEST = 50;

async function selectBy(condition: Condition, segment: SegmentReader, fetcher: Fetcher): Promise<Selection> {
  const { documents, columns } = segment.info;
  const selection = new Selection(documents);
  const isNamed = testOf(condition);
  const label = LABELS.find((each) => each === condition.name && columns.includes(each));
  for (let from = 0; label && from < documents; from += LABELS_PER_READ) {
    const length = Math.min(LABELS_PER_READ, documents - from);
    const some = Array.from({ length }, (_, i) => ({ segment, ordinal: from + i }));
    for (const [i, text] of (await readColumns(some, [label], fetcher))[label].entries()) {
      if (text !== '' && isNamed(text)) selection.add(from + i);
    }
    if (fetcher.budget.spend(UNITS_PER_TEST * length)) await fetcher.budget.renew();
  }
  if (columns.includes('fields')) {
    await eachValue(segment, condition.name, fetcher, (item, list) => {
      fetcher.budget.spend(UNITS_PER_TEST + list.count);
      if (isNamed(item)) eachDocument(list, segment.formats['document-level'], (ordinal) => selection.add(ordinal));
    });
  }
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
