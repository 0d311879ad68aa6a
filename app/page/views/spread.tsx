import type { VNode } from 'preact';
import type { ShownDocument } from '../../../common/api/types.js';
import { conditionOf, counted, nameOf } from '../components/format.js';
import { Link, Pager, pageOf, Result, Takeaway, withFilters } from '../components/parts.js';
import { go, matchOf, queryString } from '../state/address.js';
import { ask, useLoaded } from '../state/api.js';
import type { ViewProps } from './props.js';

const PAGE_DOCUMENTS = 25;
const COLUMNS = 500;

/** A stroke where matches fall, the taller the more they are. A click opens the nearest. */
export function Strip({ shown: { id, matches, words }, at }: { shown: ShownDocument; at?: number }): VNode {
  const columnOf = (position: number): number => Math.floor((COLUMNS * (position + 0.5)) / words);
  const counts = new Map<number, number>();
  for (const position of matches) counts.set(columnOf(position), (counts.get(columnOf(position)) ?? 0) + 1);
  const most = Math.max(...counts.values());
  const strokes = [...counts].map(([column, count]) => `M${column + 0.5} 20v-${6 + (14 * count) / most}`).join('');
  const open = ({ clientX, currentTarget }: MouseEvent & { currentTarget: Element }): void => {
    const { left, width } = currentTarget.getBoundingClientRect();
    const distance = (position: number): number => Math.abs(position - (words * (clientX - left)) / width);
    if (matches.length > 0) go({ id, at: String(matches.reduce((a, b) => (distance(b) < distance(a) ? b : a))) });
  };
  return (
    <svg class="strip" viewBox={`0 0 ${COLUMNS} 20`} preserveAspectRatio="none" aria-hidden="true" onClick={open}>
      <path d={strokes} />
      {at !== undefined && <path class="here" d={`M${columnOf(at) + 0.5} 0v20`} />}
    </svg>
  );
}

export function Spread({ state }: ViewProps): VNode {
  const parameters = matchOf(state);
  const page = { limit: PAGE_DOCUMENTS, offset: (pageOf(state) - 1) * PAGE_DOCUMENTS, snippets: false };
  const found = useLoaded(queryString({ ...parameters, ...page }), async (signal) => {
    const { hits, total } = await ask('search', { ...parameters, ...page }, signal);
    return {
      total,
      documents: await Promise.all(hits.map(({ id }) => ask('show', { ...parameters, id, context: 0 }, signal))),
    };
  });
  return (
    <Result of={found}>
      {({ documents, total }) => (
        <>
          <p class="quiet">Each strip is a document, from its first word to its last.</p>
          <ul class="spread">
            {documents.map((shown) => (
              <li key={shown.id}>
                <Link to={{ id: shown.id, at: String(shown.matches[0] ?? 0), page: state.page }}>
                  <bdi>{shown.title ?? nameOf(shown.id)}</bdi>
                </Link>
                <Strip shown={shown} />
                <Link to={{ view: undefined, ...withFilters(state, conditionOf('id', shown.id)) }}>
                  {counted(shown.matches.length, 'match', 'matches')}
                </Link>
              </li>
            ))}
          </ul>
          <Pager state={state} total={total} size={PAGE_DOCUMENTS} />
          <Takeaway route="concordance" parameters={{ ...parameters, context: 0 }} />
        </>
      )}
    </Result>
  );
}
