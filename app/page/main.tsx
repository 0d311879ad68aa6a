import { render, type VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { CountResult, IndexStats } from '../../common/api/types.js';
import { counted, decimal } from './components/format.js';
import { Link, Result } from './components/parts.js';
import { drawExamples } from './examples.js';
import { QueryBox } from './query-box.js';
import { matchOf, queryString, type State, useAddress } from './state/address.js';
import { ask, token, useAnswer, useLoaded } from './state/api.js';
import { Collocates } from './views/collocates.js';
import { Concordance } from './views/concordance.js';
import { Documents } from './views/documents.js';
import { Frequencies } from './views/frequencies.js';
import type { ViewProps } from './views/props.js';
import { Reader } from './views/reader.js';
import { Spread } from './views/spread.js';

const VIEWS: [name: string | undefined, title: string, view: (props: ViewProps) => VNode][] = [
  [undefined, 'Concordance', Concordance],
  ['documents', 'Documents', Documents],
  ['frequencies', 'Frequencies', Frequencies],
  ['collocates', 'Collocates', Collocates],
  ['spread', 'Spread', Spread],
];

function Examples({ documents }: IndexStats): VNode {
  const examples = useLoaded('examples', drawExamples);
  if (documents === 0) return <p class="quiet">This index is empty. Add files to it with “trikey index”.</p>;
  return (
    <Result of={examples}>
      {(all) => (
        <ul class="examples" aria-label="Examples">
          {all.map(([query, meaning]) => (
            <li key={query}>
              <Link to={{ query }} dir="auto">
                {query}
              </Link>
              <span class="quiet">{meaning}</span>
            </li>
          ))}
        </ul>
      )}
    </Result>
  );
}

function Summary({ matches, documents, perMillion, notes = [] }: CountResult): VNode {
  return (
    <div class="summary" role="status">
      <p>
        <Link to={{ view: undefined }}>{counted(matches, 'match', 'matches')}</Link> in{' '}
        <Link to={{ view: 'documents', having: [] }}>{counted(documents, 'document')}</Link>,{' '}
        <Link to={{ view: 'frequencies', by: 'document', having: [] }}>{decimal(perMillion)} per million words</Link>
      </p>
      {notes.map((text) => (
        <p key={text} class="note">
          {text}
        </p>
      ))}
    </div>
  );
}

function Search({ state, stats }: { state: State; stats: IndexStats }): VNode {
  const hasQuery = !!state.query?.trim();
  const asked = { ...matchOf(state), having: state.having };
  const found = useLoaded(queryString(asked), async (signal) => (hasQuery ? ask('count', asked, signal) : undefined));
  // Views get a state only once it has been counted, so that a query with a fault reaches none of them.
  const settled = useRef(state);
  if (!found.isLoading) settled.current = state;
  const shown = settled.current;
  const [, , View] = VIEWS.find(([name]) => name === shown.view) ?? VIEWS[0];
  return (
    <>
      <QueryBox state={state} fields={stats.fields} failure={found.failure} />
      {!hasQuery && !state.id && <Examples {...stats} />}
      {!hasQuery && state.id && <Reader state={state} />}
      {hasQuery && found.answer && (
        <div class="result" aria-busy={found.isLoading}>
          <div class="heading">
            <nav class="tabs" aria-label="Views">
              {VIEWS.map(([view, title, Each]) => (
                <Link
                  key={title}
                  to={{ view, ...(view && { having: [] }) }}
                  aria-current={Each === View && !shown.id ? 'page' : undefined}
                >
                  {title}
                </Link>
              ))}
            </nav>
            <Summary {...found.answer} />
          </div>
          {shown.id ? (
            <Reader state={shown} />
          ) : (
            <View state={shown} fields={stats.fields} matches={found.answer.matches} />
          )}
        </div>
      )}
    </>
  );
}

function SignIn(): VNode {
  const submit = (event: SubmitEvent & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    token.set(String(new FormData(event.currentTarget).get('token')).trim());
    location.reload();
  };
  return (
    <form class="controls" onSubmit={submit}>
      <label>
        {token.get() ? 'The server does not know that token. Another:' : 'This server needs a token:'}
        <input type="password" name="token" pattern="\s*[!-~]+\s*" required />
      </label>
      <button type="submit">Open</button>
    </form>
  );
}

function Page(): VNode {
  const state = useAddress();
  const stats = useAnswer('stats');
  useEffect(() => {
    document.title = state.query ? `${state.query} – Trikey` : 'Trikey';
  }, [state.query]);
  return (
    <>
      <header>
        <h1>
          <a href=".">Trikey</a>
        </h1>
        {stats.answer && (
          <p class="quiet">
            {counted(stats.answer.documents, 'document')}, {counted(stats.answer.words, 'word')}
          </p>
        )}
      </header>
      <main>
        {stats.failure?.kind === 'unauthenticated' ? (
          <SignIn />
        ) : (
          <Result of={stats}>{(answer) => <Search state={state} stats={answer} />}</Result>
        )}
      </main>
    </>
  );
}

render(<Page />, document.body.appendChild(document.createElement('div')));
