/** The coordinator's side of an upload whose texts stay at its router. */
import { HeldText, type JoinedTexts, type UploadedDocument } from '../../common/api/encoded-text.js';
import { TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import type { AddOptions, BuildReport } from '../../common/api/types.js';
import { decodeFields } from '../../common/format/fields.js';
import type { ParcelPiece__Output } from '../../common/generated/trikey/v1/ParcelPiece.js';
import {
  type Answer,
  type Failure,
  type FromRouter,
  type Labels,
  messagesOf,
  Outbox,
  type Question,
  type ToRouter,
} from '../../common/grpc/intake.js';
import { checkSameRelease } from '../../common/manifest/manifest.js';
import type { Members } from '../../common/nats/members.js';
import { awaitedLater, linkedController, OVER } from '../../common/runtime/concurrency.js';

/** The router hears how far the documents have been taken after so many bytes, or when all have been. */
const TOLD_BYTES = 2 ** 20;

const errorOf = ({ kind, message }: Failure): TrikeyError => new TrikeyError(kind, message);

export class RouterText extends HeldText {
  readonly number: number;
  readonly router: RouterLink;

  constructor({ length, digest }: Labels, number: number, router: RouterLink) {
    super(length, digest);
    this.number = number;
    this.router = router;
  }

  async read(): Promise<Uint8Array> {
    return (await this.router.ask<JoinedTexts>({ texts: [this.number] })).bytes;
  }

  drop(): void {
    this.router.outbox.send({ drop: [this.number] });
  }
}

export class RouterLink {
  readonly outbox = new Outbox<ToRouter>();
  private readonly signal: AbortSignal;
  private readonly asked = new Map<number, { resolve(answer: Answer): void; reject(error: unknown): void }>();
  private questions = 0;
  private readonly waiting: Labels[] = [];
  private end: { failure?: Failure } | undefined;
  private wake = (): void => undefined;

  constructor(signal: AbortSignal) {
    this.signal = signal;
    signal.addEventListener('abort', () => {
      for (const { reject } of this.asked.values()) reject(signal.reason);
      this.wake();
    });
  }

  async ask<Own extends Answer>(question: Question): Promise<Own> {
    throwIfAborted(this.signal);
    const asks = this.questions++;
    this.outbox.send({ asks, question });
    const answered = new Promise<Answer>((resolve, reject) => this.asked.set(asks, { resolve, reject }));
    return (await answered.finally(() => this.asked.delete(asks))) as Own;
  }

  async listen(messages: AsyncIterable<FromRouter>): Promise<void> {
    for await (const message of messages) {
      if ('document' in message) this.waiting.push(message.document);
      else if ('end' in message) this.end = message;
      else if ('answers' in message) {
        const asked = this.asked.get(message.answers);
        if (message.failure) asked?.reject(errorOf(message.failure));
        else asked?.resolve(message.answer as Answer);
      }
      this.wake();
    }
  }

  async *documents(): AsyncGenerator<UploadedDocument> {
    for (let taken = 0, untold = 0; this.waiting.length > 0 || !this.end; ) {
      throwIfAborted(this.signal);
      if (this.waiting.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
      const some = this.waiting.splice(0);
      for (const [i, labels] of some.entries()) {
        const { id, title, rank, source, fields } = labels;
        const text = new RouterText(labels, taken++, this);
        untold += text.length;
        if (untold >= TOLD_BYTES || i === some.length - 1) {
          this.outbox.send({ taken });
          untold = 0;
        }
        yield { id, title, rank, source, ...decodeFields(fields), text };
      }
    }
    if (this.end.failure) throw errorOf(this.end.failure);
  }
}

/** Serves one call of `TransferService.Intake`. It fails if the router goes down, since a paused one would never answer. */
export async function* serveIntake(
  requests: AsyncIterable<ParcelPiece__Output>,
  members: Members,
  add: (documents: AsyncIterable<UploadedDocument>, options: AddOptions) => Promise<BuildReport>,
  signal: AbortSignal,
): AsyncGenerator<{ slices: Uint8Array[] }> {
  const messages = messagesOf<FromRouter>(requests[Symbol.asyncIterator]());
  const { start } = (await messages.next()).value as Extract<FromRouter, { start: object }>;
  const { format, router, options, sample } = start;
  checkSameRelease('router', format);
  await members.waitFor(
    () => (members.isUp(router) ? undefined : `router ${router.name} is not heard on NATS`),
    signal,
  );
  const over = linkedController(signal);
  const link = new RouterLink(over.signal);
  const { outbox } = link;
  members.abortWhenDown(router, over, `router ${router.name} went down during the upload`);
  link.listen(messages).catch((error) => over.abort(error));
  const adding = add(link.documents(), {
    ...options,
    sample: sample && (() => sample),
    signal: over.signal,
    onProgress: (progress) => outbox.send({ progress }),
  });
  const added = awaitedLater(adding.then((report) => outbox.send({ report })).finally(() => outbox.close()));
  try {
    yield* outbox.pieces();
    await added;
  } finally {
    over.abort(OVER);
    // Cancelled work keeps its place among the running calls until it has wound down.
    await added.catch(() => undefined);
  }
}
