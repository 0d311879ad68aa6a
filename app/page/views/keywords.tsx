import type { VNode } from 'preact';
import { Bars } from '../components/bars.js';
import { conditionOf, counted, decimal, nameOf, whole } from '../components/format.js';
import { Choice, Pager, pageOf, Result, Takeaway, withFilters } from '../components/parts.js';
import { matchOf, PLAIN_MATCH, type State } from '../state/address.js';
import { ask, useAnswer, useLoaded } from '../state/api.js';
import type { ViewProps } from './props.js';

const PAGE_ROWS = 50;
/** Of a field with more values than this, the commonest are offered. */
const LISTED_VALUES = 200;

function Table({ state, of }: { state: State; of: string }): VNode {
  const isOfAll = state.among === undefined;
  const asked = isOfAll ? { query: '*' } : matchOf(state);
  const parameters = {
    ...asked,
    by: 'match',
    where: [...state.where, of],
    against: [...state.where, of.replace('=', '!=')],
  };
  const counts = useAnswer('count', { ...parameters, limit: PAGE_ROWS * pageOf(state) });
  return (
    <Result of={counts}>
      {({ groups, totalGroups, words, against }) => (
        <>
          <p class="quiet">
            {isOfAll ? 'The words' : 'The matches'} that are commoner in these {counted(words, 'word')} than in the
            other {whole(against?.words ?? 0)}.
          </p>
          <Bars
            head={['word', 'here', 'elsewhere', 'log-likelihood', 'log ratio']}
            rows={groups
              .slice(PAGE_ROWS * (pageOf(state) - 1))
              .map(({ key: [word], matches, againstMatches = 0, logLikelihood = 0, logRatio = 0 }) => ({
                label: String(word),
                to: {
                  view: undefined,
                  ...withFilters(state, of),
                  ...(isOfAll ? { ...PLAIN_MATCH, query: `=${word}` } : { having: [`match=${word}`] }),
                },
                size: logLikelihood,
                figures: [whole(matches), whole(againstMatches), decimal(logLikelihood), decimal(logRatio)],
              }))}
          />
          <Pager state={state} total={totalGroups} size={PAGE_ROWS} />
          <Takeaway route="count" parameters={parameters} />
        </>
      )}
    </Result>
  );
}

export function Keywords({ state, fields, choice }: ViewProps & { choice: VNode }): VNode {
  const { query, where } = state;
  const values = useLoaded(JSON.stringify([query, where]), async (signal) => {
    const options: [string, string][] = [];
    for (const { name, values: count, commonest } of [
      ...fields.filter(({ range }) => !range).slice(0, 8),
      undefined,
    ].map((field) => field ?? { name: 'id', values: 0, commonest: [] })) {
      const counts =
        count > LISTED_VALUES
          ? undefined
          : await ask('count', { query, where, by: name.toUpperCase(), limit: LISTED_VALUES }, signal);
      for (const value of counts?.groups.map(({ key }) => key[0]) ?? commonest.map((each) => each.value)) {
        if (value !== null)
          options.push([conditionOf(name, value), name === 'id' ? nameOf(String(value)) : `${name}: ${value}`]);
      }
    }
    return options;
  });
  const of = state.of ?? values.answer?.[0]?.[0];
  return (
    <>
      <div class="controls">
        {choice}
        {of && <Choice label="Of" name="of" state={{ ...state, of }} options={values.answer ?? [[of, of]]} />}
        <Choice
          label="Among"
          name="among"
          state={state}
          options={[
            ['', 'all words'],
            ['matches', 'the matches'],
          ]}
        />
      </div>
      {of ? (
        <Table state={state} of={of} />
      ) : (
        <Result of={values}>{() => <p class="quiet">No document is left to compare.</p>}</Result>
      )}
    </>
  );
}
