/** How files that are not text begin, read one byte to a character. */
type Signature = [start: RegExp, kind: string];

/** No text begins like these, though what follows may look like text. */
const CERTAIN: Signature[] = [
  [/^\{\\rtf\d/, 'an RTF document'],
  [/^%!PS-Adobe/, 'a PostScript file'],
  [/^\xd0\xcf\cQ\xe0/, 'an old or encrypted Office document'],
  [/^\x89PNG\r\n/, 'a PNG image'],
  [/^\xff\xd8\xff[\xdb\xe0-\xef].{0,6}[\0\cA]/s, 'a JPEG image'],
  [/^GIF8[79]a.{0,6}\0/s, 'a GIF image'],
  [/^AT&TFORM/, 'a DjVu document'],
  [/^.{257}ustar(\0| {2}\0)/s, 'a tar archive'],
  [/^BZh\d1AY&SY/, 'a bzip2 archive'],
  [/^\xfd7zXZ\0/, 'an xz archive'],
  [/^\(\xb5\/\xfd/, 'a Zstandard archive'],
  [/^7z\xbc\xaf/, 'a 7z archive'],
  [/^Rar!\cZ/, 'a RAR archive'],
  [/^SQLite format 3\0/, 'an SQLite database'],
  [/^\0(\cE\cV\cG|\0\0\cABud1)/, 'macOS metadata'],
  [/^\x7fELF/, 'a program'],
];

/** A text could begin like these, so they only name a file that is binary by its content. */
const LIKELY: Signature[] = [
  [/^(BM|II\*\0|MM\0\*|RIFF.{4}WEBP|.{4}ftyp(avif|hei))/s, 'an image'],
  [/^(ID3|OggS|fLaC|RIFF|.{4}ftyp)/s, 'audio or video'],
  [/^.{60}BOOKMOBI/s, 'a MOBI book'],
  [/^PAR1/, 'a Parquet file'],
  [/^MZ/, 'a program'],
];

function kindAmong(signatures: Signature[], head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, 272);
  return signatures.find(([pattern]) => pattern.test(start))?.[1];
}

/** The two kinds that are read. Some programs put a few bytes before a PDF's mark. */
export function packedFormat(head: Buffer, name: string): 'pdf' | 'zip' | undefined {
  const start = head.toString('latin1', 0, 1024);
  if (/^PK(\cC\cD|\cE\cF)/.test(start)) return 'zip';
  return (name.endsWith('.pdf') ? /%PDF-\d/ : /^\s*%PDF-\d/).test(start) ? 'pdf' : undefined;
}

/** Tab, the line and page breaks, and the escape of coloured logs belong to text. */
const isControl = (code: number): boolean => code < 9 || (code > 13 && code < 32 && code !== 27);

/** Any text may hold this many control characters, however short it is. */
const STRAYS = 3;

/**
 * A tenth of random bytes are control characters, and those of text are far fewer. Text that decodes cleanly gets
 * much more room, since compressed or numeric data hardly ever does. A run of NULs, as padding is, counts once.
 */
function isNoise(text: string): boolean {
  let counted = 0;
  let controls = 0;
  let undecoded = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === 0 && i > 0 && text.charCodeAt(i - 1) === 0) continue;
    counted++;
    if (isControl(code)) controls++;
    else if (code === 0xfffd) undecoded++;
  }
  if (controls === counted) return text.length > STRAYS;
  return controls > STRAYS && controls > counted * (undecoded > counted / 50 ? 0.03 : 0.3);
}

/** What a file is, if it is not text. `opening` is its start as Unicode, with U+FFFD for what does not decode. */
export function binaryKind(head: Buffer, opening: string): string | undefined {
  return kindAmong(CERTAIN, head) ?? (isNoise(opening) ? (kindAmong(LIKELY, head) ?? 'binary data') : undefined);
}
