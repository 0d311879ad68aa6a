import type { VNode } from 'preact';
import type { FieldStats, Group } from '../../../common/api/types.js';
import { type BarRow, Bars } from '../components/bars.js';
import { ColumnChart } from '../components/chart.js';
import { conditionOf, decimal, nameOf, whole } from '../components/format.js';
import { Choice, Pager, pageOf, Result, Takeaway, withFilters } from '../components/parts.js';
import { type Change, matchOf, type State } from '../state/address.js';
import { useAnswer } from '../state/api.js';
import { Keywords } from './keywords.js';
import type { ViewProps } from './props.js';

const PAGE_ROWS = 50;
/** All the columns of a chart are on one page. */
const PAGE_VALUES = 300;
const WORD_KEYS = { gap: 'words in the gap', match: 'matched words', left: 'word before', right: 'word after' };

/** A numeric field also comes in the power of ten that gives it from 4 to 40 columns. */
function keysOf({ name, range, values }: FieldStats): [string, string][] {
  const key = Object.hasOwn(WORD_KEYS, name) || /^(document|keywords)$/.test(name) ? name.toUpperCase() : name;
  if (!range || values <= 40) return [[key, name]];
  const step = 10 ** Math.ceil(Math.log10((range[1] - range[0]) / 40));
  return step === 1
    ? [[key, name]]
    : [
        [`${key}/${step}`, `${name}, in steps of ${step}`],
        [key, name],
      ];
}

function filterOf(by: string, value: Group['key'][0], state: State): Change | undefined {
  if (value === null) return undefined;
  const [, name, step] = /^(.+)\/([\d.]+)$/.exec(by) ?? [];
  if (step === undefined) return withFilters(state, conditionOf(by === 'document' ? 'id' : by.toLowerCase(), value));
  return withFilters(state, `${name}>=${value}`, `${name}<${Number((Number(value) + Number(step)).toPrecision(14))}`);
}

function rowOf({ key: [value], matches, documents, words, perMillion }: Group, by: string, state: State): BarRow {
  const label = value === null || value === '' ? '(none)' : by === 'document' ? nameOf(String(value)) : String(value);
  const figures = [whole(matches), whole(documents)];
  if (words === undefined || perMillion === undefined)
    return { label, to: { view: undefined, having: [`${by}=${value}`] }, size: matches, figures };
  const filter = matches > 0 ? filterOf(by, value, state) : undefined;
  return {
    label,
    to: filter && { view: undefined, ...filter },
    size: perMillion,
    figures: [...figures, whole(words), decimal(perMillion)],
  };
}

function Groups({ state, by, name }: { state: State; by: string; name: string }): VNode {
  const isOfWords = Object.hasOwn(WORD_KEYS, by);
  const size = isOfWords ? PAGE_ROWS : PAGE_VALUES;
  const parameters = { ...matchOf(state), by };
  const counts = useAnswer('count', { ...parameters, limit: size * pageOf(state) });
  const head = [name, 'matches', 'documents', ...(isOfWords ? [] : ['words', 'per million'])];
  return (
    <Result of={counts}>
      {({ groups, totalGroups }) => {
        const rows = groups.slice(size * (pageOf(state) - 1)).map((group) => rowOf(group, by, state));
        return (
          <>
            {!isOfWords && rows.length > 1 && <ColumnChart rows={rows} title="per million words" />}
            {rows.length > 0 && <Bars head={head} rows={rows} />}
            <Pager state={state} total={totalGroups} size={size} />
            <Takeaway route="count" parameters={parameters} />
          </>
        );
      }}
    </Result>
  );
}

export function Frequencies(props: ViewProps): VNode {
  const { state, fields } = props;
  const hasGap = /["“„«].*(?<![\p{L}\p{N}])\*(?![\p{L}\p{N}*?])|^\s*\*\s*$/u.test(state.query ?? '');
  const keys: [string, string][] = [
    ...Object.entries(WORD_KEYS).slice(hasGap ? 0 : 1),
    ...fields.flatMap(keysOf),
    ['document', 'document'],
    ['keywords', 'keywords against the rest'],
  ];
  const by = state.by === undefined || (state.by === 'gap' && !hasGap) ? keys[0][0] : state.by;
  const name = keys.find(([key]) => key === by)?.[1] ?? by;
  const choice = <Choice label="Show" name="by" state={{ ...state, by }} options={keys} />;
  if (by === 'keywords') return <Keywords {...props} choice={choice} />;
  return (
    <>
      <div class="controls">{choice}</div>
      <Groups key={by} state={state} by={by} name={name} />
    </>
  );
}
