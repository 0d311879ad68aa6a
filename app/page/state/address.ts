/** The page's whole state, which is its address. Names are those of the API where it has them. */

import { useEffect, useState } from 'preact/hooks';
import { MATCH, OPTIONS } from '../../../common/api/options.js';

/** The options that the address holds. A view sizes its own pages, and `baseline` changes nothing that it shows. */
function namesOf<Rows extends object>(rows: Rows): (keyof Rows & string)[] {
  const names = Object.keys(rows) as (keyof Rows & string)[];
  return names.filter((name) => !['limit', 'offset', 'context', 'baseline'].includes(name));
}

const ROWS = { ...OPTIONS.concordance, ...OPTIONS.collocates };
const OWN = ['view', 'line', 'page', 'by', 'of', 'among', 'id', 'at'] as const;

type Name = keyof typeof ROWS;
type ListName = { [Each in Name]: (typeof ROWS)[Each]['type'] extends 'list' ? Each : never }[Name];
export type SingleName = 'query' | Exclude<Name, ListName> | (typeof OWN)[number];
export type State = Partial<Record<SingleName, string>> & Record<ListName, string[]>;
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
  const read = (name: string, isList = false) => [name, isList ? given.getAll(name) : given.get(name) || undefined];
  const options = namesOf(ROWS).map((name) => read(name, ROWS[name].type === 'list'));
  return Object.fromEntries([read('query'), ...options, ...OWN.map((name) => read(name))]);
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

/** The query with the options that say what matches, or else with all of those in `rows`. */
export function matchOf(state: State, rows: Partial<Record<Name, unknown>> = MATCH): Parameters {
  return { query: state.query, ...Object.fromEntries(namesOf(rows).map((name) => [name, state[name]])) };
}

/** Leaves of those only the filters. */
export const PLAIN_MATCH: Change = Object.fromEntries(
  namesOf(MATCH).flatMap((name) => (name === 'where' ? [] : [[name, undefined]])),
);
