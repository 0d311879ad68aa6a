/** Makes running text of a PDF's lines: without running heads and page numbers, and with the footnotes at the end. */
import { isNoteMark } from '../markup/dialect.js';

/** Some text on a page, with the left end of its baseline. `y` grows upwards. */
export interface Piece {
  text: string;
  x: number;
  y: number;
  size: number;
}

type Line = Piece;

/** A head comes again within this many pages: on the next, or on the next of its side. */
const NEAR_PAGES = 4;
const FULL_PAGE_LINES = 12;
const PAGE_NUMBER =
  /^\W*(?:(?:page|p\.|seite|стр\.?)\s*)?(?:\d{1,4}|(?=[ivxl])x{0,3}(?:l?x{0,3})(?:ix|iv|v?i{0,3}))(?:\s*(?:\/|of|von|sur|из)\s*\d+)?\W*$/i;
const ENDS_SENTENCE = /[.!?…:。]["'”’»)]*$/;

/** The value that most of the weight has. */
function commonest(weighted: [value: number, weight: number][]): number {
  const sums = new Map<number, number>();
  for (const [value, weight] of weighted)
    sums.set(Math.round(2 * value) / 2, (sums.get(Math.round(2 * value) / 2) ?? 0) + weight);
  return [...sums].reduce((a, b) => (b[1] > a[1] || (b[1] === a[1] && b[0] < a[0]) ? b : a), [0, 0])[0];
}

function lineOf(pieces: Piece[]): Line {
  const main = pieces.reduce((a, b) => (b.text.trim().length > a.text.trim().length ? b : a));
  const isMark = ({ text, y, size }: Piece): boolean =>
    size < 0.85 * main.size && y > main.y + 0.15 * main.size && isNoteMark(text);
  const text = pieces.map((piece) => (isMark(piece) ? piece.text.replace(/\S/g, '') : piece.text)).join('');
  return { text: text.replace(/\s+/g, ' ').trim(), x: pieces[0].x, y: main.y, size: main.size };
}

/** In the order in which the file has them, which is nearly always that of reading. */
export function linesOf(pieces: Piece[]): Line[] {
  const lines: Piece[][] = [];
  let base: Piece | undefined;
  for (const piece of pieces) {
    const isBlank = piece.text.trim() === '';
    if (!isBlank && (!base || Math.abs(piece.y - base.y) > 0.6 * Math.max(piece.size, base.size))) {
      lines.push([]);
      base = piece;
    } else if (base && !isBlank && piece.size > base.size) base = piece;
    lines.at(-1)?.push(piece);
  }
  return lines.map(lineOf).filter(({ text }) => text !== '');
}

/** The one or two outermost lines of a page, where a gap sets them apart from the rest. */
function edgesOf(lines: Line[], bodySize: number): Line[] {
  const downwards = lines.toSorted((a, b) => b.y - a.y);
  return [downwards, downwards.toReversed()].flatMap((inwards) => {
    const isApart = (i: number): boolean =>
      i + 1 < inwards.length && Math.abs(inwards[i].y - inwards[i + 1].y) > 1.6 * inwards[i].size;
    // On a page of few lines, two together are the body.
    const last = isApart(1) && (isApart(0) || lines.length >= FULL_PAGE_LINES) ? 1 : isApart(0) ? 0 : -1;
    return inwards.slice(0, last + 1).filter(({ size }) => size <= 1.15 * bodySize);
  });
}

/** The same but for numbers that have grown with the page's. */
function recurs(line: Line, other: Line, pagesLater: number): boolean {
  const [own, others] = [line, other].map(({ text }) => text.split(/(\d+)/));
  return (
    Math.abs(line.y - other.y) < 2 &&
    own.length === others.length &&
    own.every((part, i) => part === others[i] || (i % 2 === 1 && Number(others[i]) - Number(part) === pagesLater))
  );
}

function withoutHeads(pages: Line[][], bodySize: number): Line[][] {
  const edges = pages.map((lines) => edgesOf(lines, bodySize));
  const isRepeated = (line: Line, page: number): boolean => {
    const from = Math.max(0, page - NEAR_PAGES);
    return edges
      .slice(from, page + NEAR_PAGES + 1)
      .some((others, i) => from + i !== page && others.some((other) => recurs(line, other, from + i - page)));
  };
  const heads = edges.map((lines, page) =>
    lines.filter((line) => PAGE_NUMBER.test(line.text) || isRepeated(line, page)),
  );
  // A height at which most lines are heads is a margin, so a head that is on one page only goes too.
  const shareOfHeads = new Map<number, number>();
  pages.forEach((lines, page) => {
    for (const line of lines)
      shareOfHeads.set(
        Math.round(line.y),
        (shareOfHeads.get(Math.round(line.y)) ?? 0) + (heads[page].includes(line) ? 1 : -1),
      );
  });
  return pages.map((lines, page) => {
    const isHead = (line: Line): boolean =>
      heads[page].includes(line) || (edges[page].includes(line) && (shareOfHeads.get(Math.round(line.y)) ?? 0) > 0);
    const kept = lines.filter((line) => !isHead(line));
    return kept.length > 0 && lines.length > 1 ? kept : lines.filter(({ text }) => !PAGE_NUMBER.test(text));
  });
}

/** A paragraph starts after a wider gap, in another size, or with an indent after the end of a sentence. */
function joinLines(pages: Line[][]): string {
  const gaps = pages.flatMap((lines) => lines.slice(1).map((line, i) => (lines[i].y - line.y) / line.size));
  const leading = Math.min(2.5, commonest(gaps.filter((gap) => gap > 0.8).map((gap) => [10 * gap, 1])) / 10 || 1.2);
  const parts: string[] = [];
  let before: Line | undefined;
  for (const lines of pages) {
    for (const [i, line] of lines.entries()) {
      const neighbour = lines[i + 1] ?? lines[i - 1] ?? line;
      const isIndented = line.x > Math.min(neighbour.x, lines[i - 1]?.x ?? neighbour.x) + 0.7 * line.size;
      const isApart = i > 0 && lines[i - 1].y - line.y > 1.3 * leading * line.size;
      const isNew =
        before &&
        (isApart ||
          Math.abs(before.size - line.size) > 0.15 * line.size ||
          (isIndented && ENDS_SENTENCE.test(before.text)));
      parts.push(isNew ? '\n\n' : before ? '\n' : '', line.text);
      before = line;
    }
  }
  return parts.join('');
}

export function runningText(pages: Line[][]): string {
  const bodySize = commonest(pages.flat().map(({ size, text }) => [size, text.length]));
  const body: Line[][] = [];
  const notes: Line[][] = [];
  for (const lines of withoutHeads(pages, bodySize)) {
    // Footnotes are the small lines below all the others.
    const foot = lines.reduce(
      (least, { y, size }) => (size > 0.92 * bodySize ? Math.min(least, y) : least),
      Number.POSITIVE_INFINITY,
    );
    const isNote = ({ y }: Line): boolean => Number.isFinite(foot) && y < foot - 1;
    body.push(lines.filter((line) => !isNote(line)));
    notes.push(lines.filter(isNote));
  }
  return [body, notes].map(joinLines).filter(Boolean).join('\n\n');
}
