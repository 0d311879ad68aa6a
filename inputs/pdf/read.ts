import type { Piscina } from 'piscina';
import { codeOf, messageOf } from '../../common/api/errors.js';
import { startPool } from '../../common/runtime/pool.js';
import { type Extracted, Unreadable, type Warn } from '../model/contract.js';
import type { PdfOutcome } from './thread.js';

const MAX_SECONDS = 300;
const POOL = { minThreads: 0, idleTimeout: 1000, resourceLimits: { maxOldGenerationSizeMb: 1024 } };

let pool: Promise<Piscina> | undefined;

export async function readPdf(bytes: Buffer, warn: Warn): Promise<Extracted> {
  pool ??= startPool('#pdf-thread', 1, POOL);
  const copy = Uint8Array.from(bytes);
  const signal = AbortSignal.timeout(MAX_SECONDS * 1000);
  const outcome: PdfOutcome = await (await pool)
    .run(copy, { signal, transferList: [copy.buffer] as never })
    .catch((error) => {
      if (signal.aborted) return { refusal: 'a PDF that takes over five minutes to read' };
      const isLarge = codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY';
      return {
        refusal: isLarge ? 'a PDF that takes over 1 GiB to read' : `a PDF that could not be read (${messageOf(error)})`,
      };
    });
  if ('refusal' in outcome) throw new Unreadable(outcome.refusal);
  const { extracted, pages, pagesWithText } = outcome;
  if (extracted.text === '') throw new Unreadable('a PDF without a text layer, as a scan is; run OCR on it first');
  if (pagesWithText <= pages / 2)
    warn(`only ${pagesWithText} of its ${pages} pages have a text layer; run OCR on the others`);
  return extracted;
}
