/** Runs PDF.js, on a thread of its own: it changes globals, and a bad file can make it take any time or memory. */
import { getDocumentProxy } from 'unpdf';
import { messageOf } from '../../common/api/errors.js';
import type { Extracted } from '../model/contract.js';
import { Description } from '../model/description.js';
import { linesOf, type Piece, runningText } from './layout.js';

export type PdfOutcome = { extracted: Extracted; pages: number; pagesWithText: number } | { refusal: string };

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;
type Item = { type?: string; tag?: string; str?: string; transform?: number[] };

const FIELDS = { Title: 'title', Author: 'author', Subject: 'subject', Keywords: 'keywords', Language: 'language' };

/** What a tagged file marks as an artifact is a running head or the like. */
async function piecesOf(pdf: Pdf, number: number): Promise<Piece[]> {
  const page = await pdf.getPage(number);
  const items: Item[] = (await page.getTextContent({ includeMarkedContent: true })).items;
  const view = page.getViewport({ scale: 1 });
  const all: Piece[] = [];
  const running: Piece[] = [];
  const open: (string | undefined)[] = [];
  for (const { type, tag, str: text, transform = [] } of items) {
    if (type === 'endMarkedContent') open.pop();
    else if (type) open.push(tag);
    if (!text) continue;
    const [x, down] = view.convertToViewportPoint(transform[4], transform[5]);
    const piece = { text, x, y: view.height - down, size: Math.hypot(transform[2], transform[3]) || 1 };
    all.push(piece);
    if (!open.includes('Artifact')) running.push(piece);
  }
  page.cleanup();
  return running.length === 0 && all.length > 20 ? all : running;
}

async function describe(pdf: Pdf): Promise<Description> {
  const info = (await pdf.getMetadata()).info as Record<string, unknown>;
  const description = new Description();
  for (const [key, field] of Object.entries(FIELDS))
    if (typeof info[key] === 'string') description.add(field, info[key]);
  const date = /^(?:D:)?(\d{4})(\d\d)?(\d\d)?/.exec(String(info.CreationDate));
  if (date) description.add('saved', date.slice(1).filter(Boolean).join('-'));
  return description;
}

export default async function readPdf(bytes: Uint8Array): Promise<PdfOutcome> {
  let pdf: Pdf | undefined;
  try {
    pdf = await getDocumentProxy(bytes, { verbosity: 0, useSystemFonts: false, disableFontFace: true, useWasm: false });
    const pages = [];
    for (let number = 1; number <= pdf.numPages; number++) pages.push(linesOf(await piecesOf(pdf, number)));
    const extracted = (await describe(pdf)).of(runningText(pages));
    return { extracted, pages: pages.length, pagesWithText: pages.filter((lines) => lines.length > 0).length };
  } catch (error) {
    const isLocked = error instanceof Error && error.name === 'PasswordException';
    return {
      refusal: isLocked
        ? 'a PDF that is encrypted; save it without a password'
        : `a PDF that is damaged (${messageOf(error)})`,
    };
  } finally {
    await pdf?.loadingTask.destroy();
  }
}
