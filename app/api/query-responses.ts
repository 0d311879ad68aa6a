/** Hits and concordance lines on the wire. Decoding gives back exactly what was encoded, absent fields included. */

import type { ConcordanceLine, Explanation, Hit, SearchResult } from '../../common/api/types.js';
import type * as WireLine from '../../common/generated/trikey/v1/ConcordanceLine.js';
import type * as WireExplanation from '../../common/generated/trikey/v1/Explanation.js';
import type { Hit__Output } from '../../common/generated/trikey/v1/Hit.js';
import type { SearchResponse, SearchResponse__Output } from '../../common/generated/trikey/v1/SearchResponse.js';
import type { TextRange__Output } from '../../common/generated/trikey/v1/TextRange.js';
import { indexKinds, lemmaClasses, routes } from './enums.js';
import { required } from './required.js';

const encodeRange = ([start, end]: [number, number]): TextRange__Output => ({ start, end });
const decodeRange = ({ start, end }: TextRange__Output): [number, number] => [start, end];

function encodeExplanation({ window, words, keys, baseline }: Explanation): WireExplanation.Explanation {
  return {
    window,
    words: words.map((word) => ({
      ...word,
      lemmas: word.lemmas.map((lemma) => ({ ...lemma, lemmaClass: lemmaClasses.encode(lemma.class) })),
    })),
    keys: keys.map((key) => ({ ...key, kind: indexKinds.encode(key.kind) })),
    baselinePostings: baseline.postings,
    baselineBytes: baseline.bytes,
  };
}

function decodeExplanation(explanation: WireExplanation.Explanation__Output): Explanation {
  return {
    window: explanation.window,
    words: explanation.words.map(({ word, exact, lemmas }) => ({
      word,
      exact,
      lemmas: lemmas.map(({ lemma, lemmaClass, ...rest }) => ({
        lemma,
        class: lemmaClasses.decode(lemmaClass),
        ...rest,
      })),
    })),
    keys: explanation.keys.map(({ kind, ...key }) => ({ kind: indexKinds.decode(kind), ...key })),
    baseline: { postings: explanation.baselinePostings, bytes: explanation.baselineBytes },
  };
}

export function encodeSearchResult({
  total,
  totalAnywhere,
  tookMs,
  hits,
  stats,
  explain,
}: SearchResult): SearchResponse {
  return {
    total,
    totalAnywhere,
    tookMs,
    hits: hits.map((hit) => ({ ...hit, highlights: hit.highlights?.map(encodeRange) })),
    stats: { ...stats, route: routes.encode(stats.route) },
    explanation: explain && encodeExplanation(explain),
  };
}

function decodeHit({ id, title, score, span, positions, snippet, highlights, anywhere }: Hit__Output): Hit {
  const hit: Hit = title === undefined ? { id, score, span, positions } : { id, title, score, span, positions };
  if (snippet !== undefined) {
    hit.snippet = snippet;
    hit.highlights = highlights.map(decodeRange);
  }
  if (anywhere) hit.anywhere = true;
  return hit;
}

export function decodeSearchResult(response: SearchResponse__Output): SearchResult {
  const { total, totalAnywhere, tookMs, hits, explanation } = response;
  const stats = required(response.stats, 'stats');
  return {
    total,
    ...(totalAnywhere !== undefined && { totalAnywhere }),
    tookMs,
    hits: hits.map(decodeHit),
    stats: { ...stats, route: routes.decode(stats.route) },
    ...(explanation && { explain: decodeExplanation(explanation) }),
  };
}

export function encodeLine(line: ConcordanceLine): WireLine.ConcordanceLine {
  return { ...line, highlights: line.highlights.map(encodeRange) };
}

export function decodeLine(line: WireLine.ConcordanceLine__Output): ConcordanceLine {
  const { id, positions, span, left, match, right } = line;
  return { id, positions, span, left, match, right, highlights: line.highlights.map(decodeRange) };
}
