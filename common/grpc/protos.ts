import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fromJSON, loadSync } from '@grpc/proto-loader';
import protobuf from 'protobufjs';
import type { ProtoGrpcType as IndexProtos } from '../generated/index_service.js';
import type { ProtoGrpcType as SearchProtos } from '../generated/search_service.js';
import type { IndexServiceDefinition } from '../generated/trikey/v1/IndexService.js';
import type { SearchServiceDefinition } from '../generated/trikey/v1/SearchService.js';
import type { ShardServiceDefinition } from '../generated/trikey/v1/ShardService.js';
import type { TransferServiceDefinition } from '../generated/trikey/v1/TransferService.js';

/** The largest request that a server reads. */
export const MAX_REQUEST_BYTES = 64 * 2 ** 20;

const FOLDER = join(dirname(createRequire(import.meta.url).resolve('#package')), 'proto');
/** Those that the `generate` script gives the type generator. */
const OPTIONS = { longs: Number, enums: String, defaults: true };

export const PROTOS = loadSync(
  ['search', 'index', 'shard', 'transfer'].map((name) => `trikey/v1/${name}_service.proto`),
  { includeDirs: [FOLDER], ...OPTIONS },
);

/** Decodes an IndexRequest, but leaves each document's text as bytes, which are the same as a string on the wire. */
export function indexRequestsWithBytes(): (message: Buffer) => Received<'IndexRequest'> {
  const root = new protobuf.Root();
  root.resolvePath = (_, file) => join(FOLDER, file);
  root.loadSync('trikey/v1/index_service.proto').lookupType('trikey.v1.Document').fields.text.type = 'bytes';
  const service = fromJSON(root.toJSON(), OPTIONS)['trikey.v1.IndexService'] as unknown as IndexServiceDefinition;
  return service.Index.requestDeserialize;
}

type Types = (SearchProtos & IndexProtos)['trikey']['v1'];

/** The messages of SearchService and IndexService, and the shapes in which each is sent and received. */
export type MessageName = {
  [Name in keyof Types]: Types[Name] extends { serialize: unknown } ? Name : never;
}[keyof Types];
export type Sent<Name extends MessageName> = Parameters<Types[Name]['serialize']>[0];
export type Received<Name extends MessageName> = ReturnType<Types[Name]['deserialize']>;

export const SearchService = PROTOS['trikey.v1.SearchService'] as unknown as SearchServiceDefinition;
export const IndexService = PROTOS['trikey.v1.IndexService'] as unknown as IndexServiceDefinition;
export const ShardService = PROTOS['trikey.v1.ShardService'] as unknown as ShardServiceDefinition;
export const TransferService = PROTOS['trikey.v1.TransferService'] as unknown as TransferServiceDefinition;
