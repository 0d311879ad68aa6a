import type { IndexKind, IndexSettings, LemmaClass, PlannedFile, Route, WorkerStatus } from '../../common/api/types.js';

type Shouted<Name extends string> = Name extends `${infer Head}-${infer Tail}`
  ? `${Uppercase<Head>}_${Shouted<Tail>}`
  : Uppercase<Name>;

/**
 * Converts between a union of names such as `near-stop-word` and enum values such as `ROUTE_NEAR_STOP_WORD`. The type of
 * `encode` makes the compiler check that the proto files have a value for every name.
 */
function protoEnum<Name extends string, Prefix extends string>(prefix: Prefix) {
  return {
    encode: (name: Name) => `${prefix}_${name.toUpperCase().replaceAll('-', '_')}` as `${Prefix}_${Shouted<Name>}`,
    /** A value that only a newer peer knows arrives as a number, and is passed on as its digits. */
    decode: (value: `${Prefix}_${Shouted<Name> | 'UNSPECIFIED'}`) =>
      String(value).replace(`${prefix}_`, '').toLowerCase().replaceAll('_', '-') as Name,
  };
}

export const fileContents = protoEnum<PlannedFile['holds'], 'FILE_CONTENT'>('FILE_CONTENT');
export const indexKinds = protoEnum<IndexKind, 'INDEX_KIND'>('INDEX_KIND');
export const lemmaClasses = protoEnum<LemmaClass, 'LEMMA_CLASS'>('LEMMA_CLASS');
export const postingsModes = protoEnum<IndexSettings['postings'], 'POSTINGS'>('POSTINGS');
export const routes = protoEnum<Route, 'ROUTE'>('ROUTE');
export const workerStates = protoEnum<WorkerStatus['state'], 'WORKER_STATE'>('WORKER_STATE');
