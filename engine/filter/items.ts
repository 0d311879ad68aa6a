/** The values that a segment's documents have under a name, deleted or not. */
import { PAGE_VALUES } from '../../common/format/columns.js';
import type { Item } from '../../common/format/fields.js';
import { eachDocument } from '../../common/format/frequencies.js';
import { readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { eachValue } from '../../common/read/fields.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { LABELS } from './conditions.js';

const LABELS_PER_READ = 16 * PAGE_VALUES;
const UNITS_PER_ITEM = 50;

/** `visit` may return a function, which is told of documents that have the item. An item can come more than once. */
export async function eachItem(
  name: string,
  segment: SegmentReader,
  fetcher: Fetcher,
  visit: (item: Item) => ((ordinal: number) => void) | undefined,
): Promise<void> {
  const { documents, columns } = segment.info;
  const label = LABELS.find((each) => each === name && columns.includes(each));
  for (let from = 0; label && from < documents; from += LABELS_PER_READ) {
    const length = Math.min(LABELS_PER_READ, documents - from);
    const some = Array.from({ length }, (_, i) => ({ segment, ordinal: from + i }));
    for (const [i, text] of (await readColumns(some, [label], fetcher))[label].entries()) {
      if (text !== '') visit(text)?.(from + i);
    }
    if (fetcher.budget.spend(UNITS_PER_ITEM * length)) await fetcher.budget.renew();
  }
  if (!columns.includes('fields')) return;
  await eachValue(segment, name, fetcher, (item, list) => {
    fetcher.budget.spend(UNITS_PER_ITEM + list.count);
    const take = visit(item);
    if (take) eachDocument(list, segment.formats['document-level'], take);
  });
}
