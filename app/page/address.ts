/** The page's whole state, which is its address. Names are those of the API where it has them. */
import { useEffect, useState } from 'preact/hooks';

const SINGLES = [
  ...['query', 'within', 'scope', 'ordered', 'exact', 'matchCase', 'matchAccents'],
  ...[
    'view',
    'sort',
    'sample',
    'seed',
    'line',
    'page',
    'by',
    'of',
    'among',
    'left',
    'right',
    'minCount',
    'measure',
    'id',
    'at',
  ],
] as const;

export type State = Partial<Record<(typeof SINGLES)[number], string>> & { where: string[]; having: string[] };
export type Change = Partial<State>;
export type Parameters = Record<string, string | number | boolean | string[] | undefined>;

/** What any change leaves behind, unless it names them: the place within a result. */
const TRANSIENT: Change = { line: undefined, page: undefined, id: undefined, at: undefined };

export function queryString(parameters: Parameters): string {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    [value ?? []].flat().flatMap((each) => (each === '' ? [] : [[name, String(each)]])),
  );
  return new URLSearchParams(pairs).toString();
}

function current(): State {
  const given = new URLSearchParams(location.search);
  const singles = Object.fromEntries(SINGLES.map((name) => [name, given.get(name) || undefined]));
  return { ...singles, where: given.getAll('where'), having: given.getAll('having') };
}

export function addressOf(change: Change): string {
  return `?${queryString({ ...current(), ...TRANSIENT, ...change })}`;
}

/** A run of changes of one `kind`, such as the letters of a query, is one step for Back. */
export function go(change: Change, kind?: string): void {
  const isSameStep = kind !== undefined && history.state === kind;
  history[isSameStep ? 'replaceState' : 'pushState'](kind, '', addressOf(change));
  dispatchEvent(new PopStateEvent('popstate'));
}

/** Notes a change that the page shows already. */
export function note(change: Change): void {
  history.replaceState(history.state, '', addressOf(change));
}

export function useAddress(): State {
  const [state, setState] = useState(current);
  useEffect(() => {
    const update = (): void => setState(current());
    addEventListener('popstate', update);
    return () => removeEventListener('popstate', update);
  }, []);
  return state;
}

export function matchOf({ query, within, scope, ordered, exact, matchCase, matchAccents, where }: State): Parameters {
  return { query, within, scope, ordered, exact, matchCase, matchAccents, where };
}
