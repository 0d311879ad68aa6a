import { throwIfAborted } from '../common/api/errors.js';
import { checkOption } from '../common/api/limits.js';
import type { ConcordanceLine, ConcordanceOptions } from '../common/api/types.js';
import { readColumns } from '../common/read/documents.js';
import type { Call } from './call.js';
import { readExcerpts } from './excerpts.js';
import { ScanContext } from './match/posting-reader.js';
import { planQuery } from './plan/planner.js';
import { resolveQuery } from './query/resolve.js';
import { matchesInOrder } from './scatter/scatter.js';

const DEFAULT_CONTEXT = 8;

export async function* concordance(
  text: string,
  options: ConcordanceOptions,
  call: Call,
): AsyncGenerator<ConcordanceLine> {
  const { snapshot, fetcher } = call;
  const context = checkOption('context', options.context ?? DEFAULT_CONTEXT);
  const isBaseline = options.baseline === true;
  const plan = await planQuery((await resolveQuery(text, options, call)).tree, call, isBaseline);
  for await (const matches of matchesInOrder(plan, call, new ScanContext(fetcher, isBaseline))) {
    const documents = matches.map(({ segment, ordinal }) => ({ segment: snapshot.segments[segment], ordinal }));
    const { id } = await readColumns(documents, ['id'], fetcher);
    for (const [i, excerpt] of (await readExcerpts(matches, context, call)).entries()) {
      const { positions } = matches[i];
      throwIfAborted(options.signal);
      yield { id: id[i], positions, span: positions[positions.length - 1] - positions[0], ...excerpt };
    }
  }
}
