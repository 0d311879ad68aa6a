/** Small pieces that several views share. */

import type { ComponentChildren, VNode } from 'preact';
import type { ReadCall } from '../../../common/api/options.js';
import type { Fields } from '../../../common/api/types.js';
import { addressOf, type Change, go, type Parameters, type SingleName, type State } from '../state/address.js';
import { get, type Loaded, token, urlOf, useLoaded } from '../state/api.js';
import { commandOf, conditionOf, whole } from './format.js';

interface LinkProps {
  to: Change;
  children: ComponentChildren;
  class?: string;
  'aria-current'?: 'page';
  'aria-label'?: string;
  dir?: 'auto' | 'ltr' | 'rtl';
}

export function Link({ to, children, ...attributes }: LinkProps): VNode {
  const follow = (event: MouseEvent): void => {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(to);
  };
  return (
    <a href={addressOf(to)} onClick={follow} {...attributes}>
      {children}
    </a>
  );
}

/** `text` with its ranges marked. Ranges with no word between them are one mark. */
export function Marked({ text, ranges }: { text: string; ranges: [number, number][] }): VNode {
  const joined: [number, number][] = [];
  for (const [from, to] of ranges) {
    const last = joined.at(-1);
    if (last && !/[\p{L}\p{N}]/u.test(text.slice(last[1], from))) last[1] = to;
    else joined.push([from, to]);
  }
  const parts = joined.flatMap(([from, to], i) => [
    text.slice(joined[i - 1]?.[1] ?? 0, from),
    <mark key={from}>{text.slice(from, to)}</mark>,
  ]);
  return <>{[...parts, text.slice(joined.at(-1)?.[1] ?? 0)]}</>;
}

export function Result<T>({ of, children }: { of: Loaded<T>; children: (answer: T) => ComponentChildren }): VNode {
  return (
    <div class="result" aria-busy={of.isLoading}>
      {of.failure && (
        <p class="failure" role="alert">
          {of.failure.error}
        </p>
      )}
      {of.answer ? children(of.answer) : !of.failure && <p class="quiet">Working…</p>}
    </div>
  );
}

type FieldProps = { label: string; name: SingleName; state: State };

/** The first option is the default, and stays out of the address. */
export function Choice({
  label,
  name,
  state,
  options,
}: FieldProps & { options: [value: string, text: string][] }): VNode {
  const value = state[name] ?? options[0][0];
  const all = options.some(([each]) => each === value) ? options : [...options, [value, value]];
  return (
    <label>
      {label}
      <select name={name} value={value} onChange={({ currentTarget }) => go({ [name]: currentTarget.value })}>
        {all.map(([each, text]) => (
          <option key={each} value={each}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function NumberField({ label, name, state, placeholder }: FieldProps & { placeholder: string | number }): VNode {
  return (
    <label>
      {label}
      <input
        type="number"
        name={name}
        min="0"
        placeholder={String(placeholder)}
        value={state[name] ?? ''}
        onInput={({ currentTarget }) => go({ [name]: currentTarget.value }, name)}
      />
    </label>
  );
}

export function Switch({ label, name, state }: FieldProps): VNode {
  return (
    <label>
      <input
        type="checkbox"
        name={name}
        checked={state[name] === 'true'}
        onChange={({ currentTarget }) => go({ [name]: currentTarget.checked ? 'true' : undefined })}
      />
      {label}
    </label>
  );
}

export function withFilters({ where }: State, ...conditions: string[]): Change {
  return { where: [...new Set([...where, ...conditions])] };
}

/** Each value adds a filter. */
export function FieldLinks({ fields = {}, state }: { fields?: Fields; state: State }): VNode {
  const values = Object.entries(fields).flatMap(([name, value]) => [value].flat().map((item) => [name, item] as const));
  return (
    <p class="fields">
      {values.map(([name, item]) => (
        <Link key={name + item} to={withFilters(state, conditionOf(name, item))}>
          <span class="quiet">{name}</span> <bdi>{item}</bdi>
        </Link>
      ))}
    </p>
  );
}

export const pageOf = ({ page }: State): number => Math.max(1, Math.floor(Number(page)) || 1);

export function Pager({ state, total, size }: { state: State; total: number; size: number }): VNode | null {
  const [page, pages] = [pageOf(state), Math.ceil(total / size)];
  return pages < 2 && page < 2 ? null : (
    <nav class="pager" aria-label="Pages">
      {page > 1 && <Link to={{ page: String(page - 1) }}>Previous</Link>}
      <span class="quiet">
        Page {whole(page)} of {whole(pages)}
      </span>
      {page < pages && <Link to={{ page: String(page + 1) }}>Next</Link>}
    </nav>
  );
}

/** A link cannot carry a token, so with one the file passes through the page. */
async function download(event: MouseEvent, url: string, name: string): Promise<void> {
  if (!token.get()) return;
  event.preventDefault();
  const href = URL.createObjectURL(await (await get(url)).blob());
  Object.assign(document.createElement('a'), { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** All of a table's rows as a file, and the command that gives them. */
export function Takeaway({ route, parameters }: { route: ReadCall; parameters: Parameters }): VNode {
  const target = useLoaded<string[]>('target', async (signal) => (await get('target.json', signal)).json());
  const url = urlOf(route, { ...parameters, format: 'csv' });
  return (
    <p class="takeaway">
      {route !== 'show' && (
        <a href={url} download onClick={(event) => download(event, url, `${route}.csv`)}>
          Export CSV
        </a>
      )}
      {target.answer && <code>{commandOf(route, parameters, target.answer)}</code>}
    </p>
  );
}
