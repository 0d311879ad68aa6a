import type { VNode } from 'preact';
import { OPTIONS } from '../../../common/api/options.js';
import { Bars } from '../components/bars.js';
import { decimal, whole } from '../components/format.js';
import { Choice, NumberField, Pager, pageOf, Result, Takeaway } from '../components/parts.js';
import { matchOf } from '../state/address.js';
import { useAnswer } from '../state/api.js';
import type { ViewProps } from './props.js';

const PAGE_ROWS = 50;
const MEASURES = { logdice: 'logDice', ll: 'log-likelihood', mi: 'mutual information', t: 't-score', count: 'count' };

export function Collocates({ state }: ViewProps): VNode {
  const usual = OPTIONS.collocates;
  const { left = usual.left.default, right = usual.right.default } = state;
  const parameters = { ...matchOf(state, OPTIONS.collocates), having: undefined };
  const found = useAnswer('collocates', { ...parameters, limit: PAGE_ROWS * pageOf(state) });
  return (
    <>
      <div class="controls">
        <Choice label="Rank by" name="measure" state={state} options={Object.entries(MEASURES)} />
        <NumberField label="Words before" name="left" state={state} placeholder={usual.left.default} />
        <NumberField label="Words after" name="right" state={state} placeholder={usual.right.default} />
        <NumberField label="Least count" name="minCount" state={state} placeholder={usual.minCount.default} />
      </div>
      <Result of={found}>
        {({ collocates, totalCollocates }) => (
          <>
            {totalCollocates === 0 ? (
              <p class="quiet">No word is that often near the matches.</p>
            ) : (
              <Bars
                head={['word', 'near', 'in all', 'score']}
                rows={collocates.slice(PAGE_ROWS * (pageOf(state) - 1)).map(({ word, count, frequency, score }) => ({
                  label: word,
                  to: { view: undefined, having: [`near/${left}/${right}=${word}`] },
                  size: score,
                  figures: [whole(count), whole(frequency), decimal(score)],
                }))}
              />
            )}
            <Pager state={state} total={totalCollocates} size={PAGE_ROWS} />
            <Takeaway route="collocates" parameters={parameters} />
          </>
        )}
      </Result>
    </>
  );
}
