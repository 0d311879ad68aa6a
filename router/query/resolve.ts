/** From the text of a query to its tree. */
import { TrikeyError } from '../../common/api/errors.js';
import { checkOption } from '../../common/api/limits.js';
import type { MatchOptions } from '../../common/api/types.js';
import type { Call } from '../call.js';
import { type Condition, resolveConditions } from '../filter/conditions.js';
import { parseTests } from '../filter/having.js';
import { Compiler } from './compile.js';
import { hasGap } from './items.js';
import { parseQuery } from './parse.js';
import type { Pattern } from './pattern.js';
import { lengthOf, type Node, wordsIn } from './syntax.js';
import { anyWords, type Query, scoped, where, without } from './tree.js';
import { checkHasSections, resolveWords } from './words.js';

export interface ResolvedQuery {
  root: Node;
  tree: Query;
  conditions: Condition[];
  /** The words that are searched for, and so are scored and explained. */
  pattern: Pattern;
  /** What `anywhere` adds: the documents that hold all the words, but no match. */
  furtherApart(): Query;
}

export interface Purpose {
  mayBeGaps?: boolean;
  /** Whether each match must say which of its words fill gaps. */
  needsGaps?: boolean;
  having?: string[];
}

function usesScope(node: Node): boolean {
  return (
    'parts' in node && ((node.kind === 'connect' && !('distance' in node.connector)) || node.parts.some(usesScope))
  );
}

export async function resolveQuery(
  text: string,
  options: MatchOptions,
  call: Call,
  purpose: Purpose = {},
): Promise<ResolvedQuery> {
  const { lexicon, snapshot, fetcher } = call;
  const { within, scope } = options;
  const allExact = options.exact === true || options.matchCase === true || options.matchAccents === true;
  const { root, excluded } = parseQuery(text, lexicon.analyser, { allExact, mayBeGaps: purpose.mayBeGaps });
  if (within !== undefined) checkOption('within', within);
  if (scope !== undefined && scope !== 'sentence' && scope !== 'paragraph') {
    throw new TrikeyError('invalid', `\`scope\` must be sentence or paragraph, not ${JSON.stringify(scope)}`);
  }
  const nodes = [root, ...excluded];
  if (scope || nodes.some(usesScope)) checkHasSections(call, 'sentences and paragraphs');
  const tests = purpose.having ? parseTests(purpose.having) : [];
  if (tests.length > 0) checkHasSections(call, '`having`');
  const needsGaps = purpose.needsGaps || tests.some(({ key }) => key === 'gap');
  if (needsGaps && !hasGap(root))
    throw new TrikeyError('invalid', 'the query has no gap; write one in a phrase, as in "the * of"');
  const words = await resolveWords(wordsIn(nodes), options, call);
  const compiler = new Compiler(words, lexicon, { within, ordered: options.ordered === true, scope });
  // A window that is too small for a phrase is refused as it is for loose words.
  if (root.kind === 'sequence') compiler.windowOf(root);
  const wordCount = wordsIn([root]).length;
  const whole: Query =
    wordCount === 0 ? anyWords(lengthOf(root, 'min')) : compiler.compile(root, scope !== undefined || needsGaps);
  const inScope = scope ? scoped(whole, scope) : whole;
  const matches: Query = tests.length > 0 ? { kind: 'having', tests, scope, operands: [inScope] } : inScope;
  const dropped = excluded.map((node) => compiler.compile(node, false));
  const conditions = options.where ? await resolveConditions(options.where, snapshot.segments, fetcher) : [];
  const isPlain =
    matches.kind === 'pattern' && matches.pattern.words.filter(({ row }) => row >= 0).length === wordCount;
  return {
    root,
    tree: where(without(matches, dropped), conditions),
    conditions,
    pattern: isPlain ? matches.pattern : compiler.wordsOf(root),
    furtherApart: () => where(without(compiler.anywhere(root), [...dropped, matches]), conditions),
  };
}
