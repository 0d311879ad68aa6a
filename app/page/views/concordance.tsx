import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { OPTIONS } from '../../../common/api/options.js';
import type { ConcordanceLine } from '../../../common/api/types.js';
import { nameOf, whole } from '../components/format.js';
import { Choice, Link, Marked, NumberField, Takeaway } from '../components/parts.js';
import { matchOf, note, type Parameters, queryString } from '../state/address.js';
import { ask, type Failure } from '../state/api.js';
import type { ViewProps } from './props.js';

const ROW_PIXELS = 30;
/** Browsers have no taller elements. Past this the list scrolls faster than its bar. */
const MOST_PIXELS = 8_000_000;
const BLOCK_LINES = 100;
const KEPT_BLOCKS = 30;
/** Nothing is asked for while the list flies by. */
const SETTLE_MS = 60;
const RIGHT_TO_LEFT = /^\P{L}*[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}]/u;

function Line({ line, number }: { line: ConcordanceLine | undefined; number: number }): VNode {
  if (!line) return <li class="waiting" aria-hidden="true" />;
  const { id, positions, left, match, right, highlights } = line;
  return (
    <li value={number}>
      <Link to={{ id, at: String(positions[0]) }}>
        <span class="number">{whole(number)}</span>
        <span class="text" dir={RIGHT_TO_LEFT.test(match + right) ? 'rtl' : 'ltr'}>
          <span class="before">
            <span>{left.replace(/\s+/g, ' ')}</span>
          </span>
          <span class="match">
            <Marked text={match} ranges={highlights} />
          </span>
          <span class="after">{right.replace(/\s+/g, ' ')}</span>
        </span>
        <bdi class="place">{nameOf(id)}</bdi>
      </Link>
    </li>
  );
}

/** The blocks of lines from `first` to `last`, as they come. */
function useBlocks(parameters: Parameters, first: number, last: number): [Map<number, ConcordanceLine[]>, Failure?] {
  const blocks = useRef(new Map<number, ConcordanceLine[]>()).current;
  const [outcome, setOutcome] = useState<{ failure?: Failure }>({});
  useEffect(() => {
    const controller = new AbortController();
    const load = async (): Promise<void> => {
      for (let block = first; block <= last; block++) {
        if (blocks.has(block)) continue;
        const page = { context: 14, offset: block * BLOCK_LINES, limit: BLOCK_LINES };
        blocks.set(block, await ask('concordance', { ...parameters, ...page }, controller.signal));
        for (const old of blocks.keys())
          if (blocks.size > KEPT_BLOCKS && (old < first || old > last)) blocks.delete(old);
        setOutcome({});
      }
    };
    const start = (): Promise<unknown> =>
      load().catch((failure) => controller.signal.aborted || setOutcome({ failure }));
    const timer = setTimeout(start, blocks.size === 0 ? 0 : SETTLE_MS);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [first, last]);
  return [blocks, outcome.failure];
}

/** Only the lines in sight are in the page. */
function Lines({ parameters, total, start }: { parameters: Parameters; total: number; start: number }): VNode {
  const port = useRef<HTMLElement>(null);
  const [top, setTop] = useState(0);
  const height = Math.min(total * ROW_PIXELS, MOST_PIXELS);
  const inSight = Math.min(height, port.current?.clientHeight ?? innerHeight);
  const speedIn = (visible: number): number =>
    height > visible ? (total * ROW_PIXELS - visible) / (height - visible) : 1;
  const exact = (top * speedIn(inSight)) / ROW_PIXELS;
  const first = Math.min(Math.floor(exact), total - 1);
  const count = Math.min(total - first, Math.ceil(inSight / ROW_PIXELS) + 2);
  const blockOf = (line: number): number => Math.floor(Math.min(total - 1, line) / BLOCK_LINES);
  const [blocks, failure] = useBlocks(parameters, blockOf(first), blockOf(first + 2 * count));
  useLayoutEffect(() => {
    const element = port.current as HTMLElement;
    element.scrollTop = Math.ceil((start * ROW_PIXELS) / speedIn(element.clientHeight));
    setTop(element.scrollTop);
  }, []);
  useEffect(() => {
    const timer = setTimeout(note, 4 * SETTLE_MS, { line: first > 0 ? String(first + 1) : undefined });
    return () => clearTimeout(timer);
  }, [first]);
  const lines = Array.from({ length: count }, (_, i) => blocks.get(blockOf(first + i))?.[(first + i) % BLOCK_LINES]);
  return (
    <>
      {failure && (
        <p class="failure" role="alert">
          {failure.error}
        </p>
      )}
      <section
        class="lines"
        aria-label="Lines"
        aria-busy={!failure && lines.includes(undefined)}
        ref={port}
        onScroll={({ currentTarget }) => setTop(currentTarget.scrollTop)}
      >
        <div style={{ height: `${height}px` }}>
          <ol style={{ top: `${top - (exact - first) * ROW_PIXELS}px` }}>
            {lines.map((line, i) => (
              <Line key={first + i} line={line} number={first + i + 1} />
            ))}
          </ol>
        </div>
      </section>
    </>
  );
}

export function Concordance({ state, fields, matches }: ViewProps): VNode {
  const { sample, seed, line } = state;
  const parameters = { ...matchOf(state, OPTIONS.concordance), seed: sample && seed };
  const total = Math.min(matches, Number(sample) || matches);
  const sorts: [string, string][] = [
    ['', 'text order'],
    ['left', 'words before'],
    ['match', 'the match'],
    ['right', 'words after'],
  ];
  return (
    <>
      <div class="controls">
        <Choice
          label="Sort by"
          name="sort"
          state={state}
          options={[...sorts, ...fields.map(({ name }): [string, string] => [name.toUpperCase(), name])]}
        />
        <NumberField label="Sample" name="sample" state={state} placeholder="all" />
        {sample && (
          <NumberField label="Seed" name="seed" state={state} placeholder={OPTIONS.concordance.seed.default} />
        )}
      </div>
      {total > 0 && (
        <Lines
          key={queryString({ ...parameters, total })}
          parameters={parameters}
          total={total}
          start={Number(line) - 1 || 0}
        />
      )}
      <Takeaway route="concordance" parameters={parameters} />
    </>
  );
}
