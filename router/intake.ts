/** A router's side of an upload. It holds the texts, and sends each straight to the worker that the coordinator names. */
import { digestOf } from '../common/api/digest.js';
import { checkDocument } from '../common/api/document.js';
import { joinTexts, type UploadedDocument, utf8Length } from '../common/api/encoded-text.js';
import { toTrikeyError } from '../common/api/errors.js';
import { SMALL_UPLOAD } from '../common/api/limits.js';
import type { AddOptions, BuildReport } from '../common/api/types.js';
import { encodeFields } from '../common/format/fields.js';
import { analyseOn } from '../common/grpc/analysis.js';
import type { Connection } from '../common/grpc/connection.js';
import {
  type Answer,
  type Failure,
  type FromRouter,
  messagesOf,
  Outbox,
  type Question,
  type ToRouter,
} from '../common/grpc/intake.js';
import type { Peers } from '../common/grpc/peers.js';
import { TransferService } from '../common/grpc/protos.js';
import { FORMAT_VERSION } from '../common/manifest/manifest.js';
import { linkedController, OVER } from '../common/runtime/concurrency.js';

/** It reads this far ahead of the coordinator, which is the back-pressure on the client. */
const AHEAD_BYTES = 8 * 2 ** 20;
const BYTES_PER_DOCUMENT = 500;

function failureOf(error: unknown): Failure {
  const { kind, message } = toTrikeyError(error);
  return { kind, message };
}

/** Reads until it knows whether an upload is small, and gives all its documents back. One that fails is not small. */
export async function readHead(
  source: Iterable<UploadedDocument> | AsyncIterable<UploadedDocument>,
): Promise<{ isSmall: boolean; documents: AsyncIterable<UploadedDocument> }> {
  const rest = (async function* () {
    yield* source;
  })();
  const head: UploadedDocument[] = [];
  let isSmall = false;
  let failure: { error: unknown } | undefined;
  try {
    for (
      let characters = 0;
      !isSmall && head.length <= SMALL_UPLOAD.documents && characters <= SMALL_UPLOAD.characters;
    ) {
      const next = await rest.next();
      if (next.done) isSmall = true;
      else characters += head[head.push(next.value) - 1].text.length;
    }
  } catch (error) {
    failure = { error };
  }
  async function* documents(): AsyncGenerator<UploadedDocument> {
    while (head.length > 0) yield head.shift() as UploadedDocument;
    if (failure) throw failure.error;
    yield* rest;
  }
  return { isSmall, documents: documents() };
}

export class RouterIntake {
  private readonly peers: Peers;
  private readonly over: AbortController;
  private readonly outbox = new Outbox<FromRouter>();
  private readonly texts = new Map<number, UploadedDocument['text']>();
  /** By the number of its first text: what keeps a chunk on the worker that analysed it. */
  private readonly chunks = new Map<number, AbortController>();
  /** The sizes of the documents that the coordinator has not taken yet, by number, and their sum. */
  private readonly untaken = new Map<number, number>();
  private untakenBytes = 0;
  private wake = (): void => undefined;

  constructor(peers: Peers, signal: AbortSignal | undefined) {
    this.peers = peers;
    this.over = linkedController(signal);
  }

  async run(
    coordinator: Connection,
    documents: AsyncIterable<UploadedDocument>,
    { settings, batchWords, sample, signal, onProgress }: AddOptions,
  ): Promise<BuildReport> {
    const { outbox } = this;
    const texts: string[] = [];
    for await (const text of sample?.() ?? []) texts.push(text);
    const options = { settings, batchWords };
    outbox.send({
      start: { format: FORMAT_VERSION, router: this.peers.members.self, options, sample: sample && texts },
    });
    this.send(documents).then(
      () => outbox.send({ end: true }),
      (error) => outbox.send({ end: true, failure: failureOf(error) }),
    );
    const pieces = coordinator.twoWayStream(TransferService.Intake, outbox.pieces(), { signal });
    try {
      for (const messages = messagesOf<ToRouter>(pieces); ; ) {
        const message = (await messages.next()).value as ToRouter;
        if ('report' in message) return message.report;
        if ('progress' in message) onProgress?.(message.progress);
        else if ('taken' in message) this.noteTaken(message.taken);
        else if ('drop' in message) this.drop(message.drop);
        else {
          this.answer(message.question).then(
            (answer) => outbox.send({ answers: message.asks, answer }),
            (error) => outbox.send({ answers: message.asks, failure: failureOf(error) }),
          );
        }
      }
    } finally {
      this.over.abort(OVER);
      this.wake();
      outbox.close();
      await pieces.return(undefined);
    }
  }

  private async send(documents: AsyncIterable<UploadedDocument>): Promise<void> {
    const { signal } = this.over;
    let number = 0;
    for await (const document of documents) {
      checkDocument(document);
      const { id, title, rank, source, text } = document;
      const fields = encodeFields(document.fields);
      const length = utf8Length(text);
      const bytes = BYTES_PER_DOCUMENT + length + id.length + fields.length;
      this.texts.set(number, text);
      this.untaken.set(number++, bytes);
      this.untakenBytes += bytes;
      this.outbox.send({ document: { id, title, rank, source, fields, digest: digestOf(document), length } });
      while (this.untakenBytes > AHEAD_BYTES && !signal.aborted)
        await new Promise<void>((resolve) => (this.wake = resolve));
      if (signal.aborted) return;
    }
  }

  private noteTaken(count: number): void {
    for (const [number, bytes] of this.untaken) {
      if (number >= count) break;
      this.untaken.delete(number);
      this.untakenBytes -= bytes;
    }
    this.wake();
  }

  private drop(texts: number[]): void {
    for (const number of texts) this.texts.delete(number);
    this.chunks.get(texts[0])?.abort(OVER);
    this.chunks.delete(texts[0]);
  }

  private async answer({ texts, analyse }: Question): Promise<Answer> {
    const joined = joinTexts(texts.map((number) => this.texts.get(number) as UploadedDocument['text']));
    if (!analyse) return joined;
    const held = linkedController(this.over.signal);
    this.chunks.set(texts[0], held);
    return analyseOn(this.peers, analyse.worker, analyse.name, { ...joined, analyser: analyse.analyser }, held.signal);
  }
}
