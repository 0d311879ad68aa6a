import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { ShownDocument } from '../../../common/api/types.js';
import { counted, nameOf, whole } from '../components/format.js';
import { FieldLinks, Link, Marked, Result, Takeaway } from '../components/parts.js';
import { matchOf, queryString, type State } from '../state/address.js';
import { ask, useLoaded } from '../state/api.js';
import { Strip } from './spread.js';

const CONTEXT = 400;

/** Lines that were only wrapped flow again. Nothing moves, so that ranges still hold. */
const flowing = (text: string): string =>
  text.replace(/\s+/g, (space) => (/\n\s*\n/.test(space) ? '\n\n' : '').padEnd(space.length));

function Text({ passage: { text, highlights, offset } }: { passage: ShownDocument }): VNode {
  const here = useRef<HTMLSpanElement>(null);
  useEffect(() => here.current?.scrollIntoView({ block: 'center' }), [text, offset]);
  const shown = flowing(text);
  const after = highlights
    .filter(([from]) => from >= offset)
    .map(([from, to]): [number, number] => [from - offset, to - offset]);
  return (
    <p class="prose passage" dir="auto">
      <Marked text={shown.slice(0, offset)} ranges={highlights.filter(([from]) => from < offset)} />
      <span ref={here} />
      <span class={after[0]?.[0] === 0 ? 'from-match' : undefined}>
        <Marked text={shown.slice(offset)} ranges={after} />
      </span>
    </p>
  );
}

export function Reader({ state }: { state: State }): VNode {
  const { id, page } = state;
  const parameters = { id, ...matchOf(state), at: state.at ?? 0, context: CONTEXT };
  const loaded = useLoaded(queryString(parameters), async (signal) => ({
    ...(await ask('show', parameters, signal)),
    at: Number(parameters.at),
  }));
  return (
    <Result of={loaded}>
      {(passage) => {
        const { title, fields, matches, words, at, start } = passage;
        const step = (text: string, position: number | undefined): VNode =>
          position === undefined ? (
            <span class="quiet">{text}</span>
          ) : (
            <Link to={{ id, page, at: String(position) }}>{text}</Link>
          );
        const number = matches.indexOf(at) + 1;
        return (
          <article class="reader">
            <h2>
              <bdi>{title ?? nameOf(passage.id)}</bdi>
            </h2>
            <FieldLinks fields={fields} state={state} />
            <div class="steps">
              <nav class="pager" aria-label="Matches">
                {step(
                  'Previous match',
                  matches.findLast((position) => position < at),
                )}
                <span role="status">
                  {number > 0
                    ? `Match ${whole(number)} of ${whole(matches.length)}`
                    : counted(matches.length, 'match', 'matches')}
                </span>
                {step(
                  'Next match',
                  matches.find((position) => position > at),
                )}
              </nav>
              <Strip shown={passage} at={at} />
            </div>
            {start > 0 && <p class="pager">{step('Earlier text', Math.max(0, at - CONTEXT))}</p>}
            <Text passage={passage} />
            {at + CONTEXT < words - 1 && <p class="pager">{step('Later text', at + CONTEXT)}</p>}
            <Takeaway route="show" parameters={parameters} />
          </article>
        );
      }}
    </Result>
  );
}
