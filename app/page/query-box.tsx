import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { MATCH } from '../../common/api/options.js';
import type { FieldStats } from '../../common/api/types.js';
import { conditionOf } from './components/format.js';
import { Choice, Link, NumberField, Switch, withFilters } from './components/parts.js';
import { go, type SingleName, type State } from './state/address.js';
import type { Failure } from './state/api.js';

const PAUSE_MS = 200;
const SYNTAX = [
  ['who are you', 'in any order, within the window'],
  ['"who are you"', 'the phrase'],
  ['"the * of", "as *{1,3} as"', 'with a gap of one word, or of one to three'],
  ['cat|dog, (cat | "black hen")', 'either'],
  ['appl*, *ness, wom?n', 'any form that fits'],
  ['"due process" NEAR/5 violat*', 'at most five apart; PRE/5 keeps the order'],
  ['cat NOT NEAR/5 dog', 'without the other that near'],
  ['cat /s dog, cat /p dog', 'in one sentence, or one paragraph'],
  ['=was', 'this form only, not "is" or "be"'],
  ['sea -ship', 'in documents without "ship"'],
];

function Fault({ query, failure: { error, place } }: { query: string; failure: Failure }): VNode {
  const characters = [...query];
  return (
    <div class="failure" role="alert" id="fault">
      {place && (
        <code>
          {characters.slice(0, place.from).join('')}
          <mark>{characters.slice(place.from, place.to).join('')}</mark>
          {characters.slice(place.to).join('')}
        </code>
      )}
      <p>{place ? error.replace(/^"(?:[^"\\]|\\.)*" at character \d+: /, '') : error}</p>
    </div>
  );
}

function Filters({ state, fields }: { state: State; fields: FieldStats[] }): VNode {
  const add = (event: SubmitEvent & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    const condition = String(new FormData(event.currentTarget).get('where')).trim();
    event.currentTarget.reset();
    if (condition) go(withFilters(state, condition));
  };
  const suggestions = fields.flatMap(({ name, range, commonest }) =>
    range ? [`${name}>=${range[0]}`, `${name}<=${range[1]}`] : commonest.map(({ value }) => conditionOf(name, value)),
  );
  return (
    <form class="controls" onSubmit={add}>
      <label>
        Filter
        <input
          name="where"
          list="conditions"
          placeholder={suggestions.toSorted((a, b) => a.length - b.length)[0] ?? 'id~part of a name'}
          autocomplete="off"
        />
      </label>
      <datalist id="conditions">
        {suggestions.map((condition) => (
          <option key={condition} value={condition} />
        ))}
      </datalist>
      {(['where', 'having'] as const).flatMap((list) =>
        state[list].map((condition) => (
          <Link
            key={condition}
            class="chip"
            to={{ [list]: state[list].filter((each) => each !== condition) }}
            aria-label={`Remove ${condition}`}
          >
            <bdi>{condition}</bdi> ×
          </Link>
        )),
      )}
    </form>
  );
}

export function QueryBox({ state, fields, failure }: { state: State; fields: FieldStats[]; failure?: Failure }): VNode {
  const { query = '' } = state;
  const [typed, setTyped] = useState(query);
  const timer = useRef(0);
  const box = useRef<HTMLInputElement>(null);
  const sent = useRef(query);
  const send = (text: string): void => {
    clearTimeout(timer.current);
    sent.current = text;
    if (text !== query) go({ query: text, having: [] }, 'query');
  };
  useEffect(() => {
    // What has been typed since the page's own last change stays.
    if (query !== sent.current) setTyped(query);
    sent.current = query;
  }, [query]);
  useEffect(() => {
    if (query === '') box.current?.focus();
  }, []);
  const type = (text: string): void => {
    setTyped(text);
    clearTimeout(timer.current);
    timer.current = setTimeout(send, PAUSE_MS, text);
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    send(typed);
    history.replaceState(null, '');
  };
  return (
    <search>
      <form onSubmit={submit}>
        <input
          ref={box}
          class="query"
          type="search"
          name="query"
          aria-label="Query"
          placeholder='Words, or "a phrase"'
          dir="auto"
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          aria-invalid={!!failure}
          aria-describedby={failure && 'fault'}
          value={typed}
          onInput={({ currentTarget }) => type(currentTarget.value)}
        />
      </form>
      {failure && <Fault query={query} failure={failure} />}
      <div class="options">
        <div class="controls">
          <NumberField label="Window" name="within" state={state} placeholder="auto" />
          <Choice
            label="Scope"
            name="scope"
            state={state}
            options={[
              ['', 'document'],
              ['paragraph', 'paragraph'],
              ['sentence', 'sentence'],
            ]}
          />
          {Object.entries(MATCH).map(
            ([name, { label }]) => label && <Switch key={name} label={label} name={name as SingleName} state={state} />,
          )}
        </div>
        <details>
          <summary>Syntax</summary>
          <dl>
            {SYNTAX.flatMap(([example, meaning]) => [
              <dt key={example}>
                <code>{example}</code>
              </dt>,
              <dd key={meaning}>{meaning}</dd>,
            ])}
          </dl>
        </details>
        <Filters state={state} fields={fields} />
      </div>
    </search>
  );
}
