/**
 * `TransferService.Intake`: a large upload, whose texts stay at its router until the coordinator says which worker they go
 * to. Texts are numbered from 0 in the order of their documents. Each payload is a list of messages.
 */
import type { JoinedTexts } from '../api/encoded-text.js';
import type { ErrorKind } from '../api/errors.js';
import type { BuildOptions, BuildReport, Progress } from '../api/types.js';
import type { ParcelPiece__Output } from '../generated/trikey/v1/ParcelPiece.js';
import type { AnalysisReply } from '../jobs/blobs.js';
import { decodeData, encodeData } from '../jobs/encoding.js';
import type { Identity } from '../nats/members.js';
import { piecesOf, readPayload } from './payloads.js';

export interface Failure {
  kind: ErrorKind;
  message: string;
}

/** A document without its text, of which it has the length in bytes. Its fields are encoded. */
export interface Labels {
  id: string;
  title?: string;
  rank?: number;
  source?: string;
  fields: string;
  digest: string;
  length: number;
}

export interface Start {
  format: number;
  router: Identity;
  options: Pick<BuildOptions, 'settings' | 'batchWords'>;
  sample?: string[];
}

/** With `analyse`, the router has that worker analyse the texts, and answers with its reply. Without, it answers with the texts. */
export interface Question {
  texts: number[];
  analyse?: { worker: string; name: string; analyser: string };
}

export type Answer = AnalysisReply | JoinedTexts;

/** `start` comes first. The upload's source has ended at `end`, perhaps with a failure. */
export type FromRouter =
  | { start: Start }
  | { document: Labels }
  | { end: true; failure?: Failure }
  | { answers: number; answer?: Answer; failure?: Failure };

/** `taken` counts the documents that the coordinator has begun on. `drop` also lets a worker go of those texts' chunk. */
export type ToRouter =
  | { taken: number }
  | { asks: number; question: Question }
  | { drop: number[] }
  | { progress: Progress }
  | { report: BuildReport };

/** The messages for one direction of the call. Those that are sent in one turn of the event loop travel together. */
export class Outbox<Message> {
  private readonly waiting: Message[] = [];
  private isClosed = false;
  private wake = (): void => undefined;

  send(message: Message): void {
    if (!this.isClosed) this.waiting.push(message);
    this.wake();
  }

  close(): void {
    this.isClosed = true;
    this.wake();
  }

  async *pieces(): AsyncGenerator<{ lengths?: number[]; slices: Uint8Array[] }> {
    while (!this.isClosed || this.waiting.length > 0) {
      if (this.waiting.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
      await new Promise(setImmediate);
      if (this.waiting.length > 0) yield* piecesOf(encodeData(this.waiting.splice(0)));
    }
  }
}

/** It fails if the stream ends, since the messages say when the call is over. */
export async function* messagesOf<Message>(pieces: AsyncIterator<ParcelPiece__Output>): AsyncGenerator<Message> {
  for (;;) yield* decodeData<Message[]>(await readPayload(pieces));
}
