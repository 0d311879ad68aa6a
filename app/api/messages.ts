/** The public types on the wire. Decoding gives back exactly what was encoded, absent fields included. */

import type * as Api from '../../common/api/types.js';
import { type MessageName, PROTOS, type Received, type Sent } from '../../common/grpc/protos.js';
import { converters, type Exceptions } from './converters.js';

/**
 * What each message stands for. One that only travels inside another needs no line. `test/api/coverage.test.ts` fails
 * if the proto files cannot carry a field or a name of these types.
 */
export interface Public {
  SearchRequest: Api.SearchOptions & { query: string };
  SearchResponse: Api.SearchResult;
  ConcordanceRequest: Api.ConcordanceOptions & { query: string };
  ConcordanceResponse: { lines: Api.ConcordanceLine[] };
  CountRequest: Api.CountOptions & { query: string };
  CountResponse: { progress?: number; report?: Api.CountResult };
  CollocatesRequest: Api.CollocatesOptions & { query: string };
  CollocatesResponse: { progress?: number; report?: Api.CollocatesResult };
  ShowRequest: Api.ShowOptions & { id: string };
  ShowResponse: Api.ShownDocument;
  ListDocumentsResponse: { documents: Api.DocumentInfo[] };
  StatsResponse: Api.IndexStats;
  PlanResponse: Api.IndexPlan;
  BuildOptions: Api.BuildOptions;
  Document: Api.Document & { textContinues?: boolean };
  IndexResponse: { progress?: Api.Progress; report?: Api.BuildReport };
  DeleteResponse: Api.DeleteReport;
  VerifyResponse: Api.VerifyReport;
  CompactResponse: Api.CompactReport;
}

const FIELDS = { fields: { presentIf: ({ fields }: { fields: unknown[] }) => fields.length > 0 } };
const NOTES = { notes: { presentIf: ({ notes }: { notes: string[] }) => notes.length > 0 } };

/** The fields that do not follow the conventions of `converters.ts`, by their names on the wire. */
const EXCEPTIONS: { [Name in MessageName]?: Exceptions<Received<Name>> } = {
  SearchResponse: {
    stats: { alwaysSent: true },
    explanation: { name: 'explain' },
    ...NOTES,
  },
  CountReport: NOTES,
  CollocatesReport: NOTES,
  ShowResponse: FIELDS,
  Document: FIELDS,
  DocumentInfo: FIELDS,
  Hit: {
    ...FIELDS,
    highlights: { presentIf: (hit) => hit.snippet !== undefined },
    anywhere: { presentIf: (hit) => hit.anywhere },
  },
  Explanation: { baselinePostings: { name: 'baseline.postings' }, baselineBytes: { name: 'baseline.bytes' } },
  ExplainedLemma: { lemmaClass: { name: 'class' } },
  StatsResponse: { settings: { alwaysSent: true } },
  IndexSettings: { postings: { presentIf: ({ postings }) => postings !== 'POSTINGS_UNSPECIFIED' } },
  PlannedFile: { firstComponent: { name: 'first' }, groups: { presentIf: (file) => !!file.firstComponent } },
};

const converterOf = converters(PROTOS, EXCEPTIONS);

export function encode<Name extends keyof Public>(name: Name, value: Public[Name]): Sent<Name> {
  return converterOf(name).encode(value) as Sent<Name>;
}

export function decode<Name extends keyof Public>(name: Name, message: Received<Name>): Public[Name] {
  return converterOf(name).decode(message) as Public[Name];
}
