import type { VNode } from 'preact';
import { nameOf } from '../components/format.js';
import { FieldLinks, Link, Marked, Pager, pageOf, Result, Takeaway } from '../components/parts.js';
import { matchOf } from '../state/address.js';
import { useAnswer } from '../state/api.js';
import type { ViewProps } from './props.js';

const PAGE_HITS = 20;

export function Documents({ state }: ViewProps): VNode {
  const offset = (pageOf(state) - 1) * PAGE_HITS;
  const found = useAnswer('search', { ...matchOf(state), limit: PAGE_HITS, offset });
  return (
    <Result of={found}>
      {({ hits, total }) => (
        <>
          <ol class="hits" start={offset + 1}>
            {hits.map(({ id, title, fields, positions, snippet = '', highlights = [] }) => (
              <li key={id}>
                <h2>
                  <Link to={{ id, at: String(positions[0]), page: state.page }}>
                    <bdi>{title ?? nameOf(id)}</bdi>
                  </Link>
                </h2>
                <p class="prose" dir="auto">
                  <Marked text={snippet} ranges={highlights} />
                </p>
                <FieldLinks fields={fields} state={state} />
              </li>
            ))}
          </ol>
          <Pager state={state} total={total} size={PAGE_HITS} />
          <Takeaway route="search" parameters={matchOf(state)} />
        </>
      )}
    </Result>
  );
}
