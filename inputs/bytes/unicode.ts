/** Telling the Unicode encodings from their bytes. */

const MARKS: [mark: number[], encoding: string][] = [
  [[0xef, 0xbb, 0xbf], 'utf-8'],
  [[0xff, 0xfe, 0, 0], 'utf-32le'],
  [[0, 0, 0xfe, 0xff], 'utf-32be'],
  [[0xff, 0xfe], 'utf-16le'],
  [[0xfe, 0xff], 'utf-16be'],
];

export function encodingByMark(head: Buffer): string | undefined {
  return MARKS.find(([mark]) => mark.every((byte, i) => head[i] === byte))?.[1];
}

/**
 * UTF-16 without a mark. Latin, Greek, Cyrillic, Hebrew and Arabic all lie below U+0700, so in such text every other
 * byte is below 7, which in any other encoding is a rare control character.
 */
export function unmarkedUtf16(head: Buffer): string | undefined {
  const units = Math.min(head.length, 1024) >> 1;
  let even = 0;
  let odd = 0;
  for (let i = 0; i < units; i++) {
    if (head[2 * i] < 7) even++;
    if (head[2 * i + 1] < 7) odd++;
  }
  const most = Math.max(even, odd);
  if (most < 2 || most < units * (units < 16 ? 0.7 : 0.3) || Math.min(even, odd) > most / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The length of the UTF-8 sequence that starts with the non-ASCII byte at `at`, or 0 if it is malformed. */
function sequenceLength(bytes: Buffer, at: number): number {
  const lead = bytes[at];
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  for (let i = 1; i < length; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return 0;
  return length;
}

/**
 * Whether bytes that are not valid UTF-8 are UTF-8 all the same, with some damage. Text in a code page forms valid
 * sequences by chance, CP866 often, but seldom those of Latin or Russian letters or of punctuation, so these weigh more.
 */
export function isDamagedUtf8(bytes: Buffer): boolean {
  let evidence = 0;
  let faults = 0;
  for (let at = 0; at < bytes.length; at++) {
    const lead = bytes[at];
    if (lead < 0x80) continue;
    const length = sequenceLength(bytes, at);
    if (length === 0) faults++;
    else {
      const familiar = lead <= 0xc3 || lead === 0xd0 || lead === 0xd1 || (lead === 0xe2 && bytes[at + 1] === 0x80);
      evidence += familiar ? 2 : 0.3;
      at += length - 1;
    }
  }
  return evidence >= faults;
}
