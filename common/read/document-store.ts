/** Where a segment's documents are read from: its sections, or what `legacy/` has in their place. */

import { ByteReader } from '../format/bytes.js';
import { type Column, columnSuffix, readPage, type Value } from '../format/columns.js';
import { IdFilter } from '../format/ids.js';
import { utf8 } from '../format/keys.js';
import { sectionKey } from '../format/sections.js';
import { decodeStarts } from '../format/starts.js';
import { bytesOf } from '../format/table.js';
import type { Fetcher, Part, Wanted } from './fetcher.js';

export interface DocumentStore {
  wantStarts(fetcher: Fetcher): Wanted<Int32Array>;
  /** It has no values if they are all empty. */
  wantPage(column: Column, page: number, fetcher: Fetcher): Wanted<Value[]>;
  /** The last document with this id, deleted or not. */
  wantOrdinal(id: string, fetcher: Fetcher): Wanted<number | undefined>;
  wantIdFilter(fetcher: Fetcher): Wanted<IdFilter | undefined>;
}

export function sectionStore(part: Part): DocumentStore {
  let filter: IdFilter | undefined;
  return {
    wantStarts(fetcher) {
      const lookup = fetcher.want(part, sectionKey('starts'));
      return () => decodeStarts(bytesOf(lookup.required()));
    },
    wantPage(column, page, fetcher) {
      const lookup = fetcher.want(part, sectionKey('columns', columnSuffix(column, page)));
      return () => (lookup.list ? readPage(bytesOf(lookup.list)) : []);
    },
    wantOrdinal(id, fetcher) {
      const lookup = fetcher.want(part, sectionKey('ids', utf8(id)));
      return () => lookup.list && new ByteReader(lookup.list.bytes, lookup.list.start).varint();
    },
    wantIdFilter(fetcher) {
      const lookup = filter ? undefined : fetcher.want(part, sectionKey('id-filter'));
      return () => {
        if (lookup) filter = new IdFilter(bytesOf(lookup.required()));
        return filter;
      };
    },
  };
}
