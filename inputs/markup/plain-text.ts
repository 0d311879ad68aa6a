/** From the weakest to the strongest. */
const SEPARATORS = ['', ' ', '\n', '\n\n'] as const;
export type Separator = (typeof SEPARATORS)[number];

/** A place in a text, which it can be cut back to. */
export interface Place {
  parts: number;
  owed: PlainText['owed'];
}

/** Gathers text as a reader sees it: one space between words, and a blank line between blocks. */
export class PlainText {
  readonly parts: string[] = [];
  /** What is owed before the next word. `join` refuses any separator. */
  owed: Separator | 'join' = '';

  get place(): Place {
    return { parts: this.parts.length, owed: this.owed };
  }

  /** A line break stays after a hyphen, where a word may go on. */
  add(raw: string): void {
    const text = raw.replace(/[ \t\r\n\f]{2,}|[\t\r\n\f]/g, (space, at: number) =>
      /[\r\n]/.test(space) && /[-\u00AD]/.test(raw[at - 1] ?? '') ? '\n' : ' ',
    );
    const from = text.startsWith(' ') ? 1 : 0;
    const last = /[ \n]$/.exec(text.slice(-1))?.[0] as Separator | undefined;
    const to = text.length - (last ? 1 : 0);
    if (from > 0) this.separate(' ');
    if (to <= from) return;
    if (this.parts.length > 0 && this.owed !== '' && this.owed !== 'join') this.parts.push(this.owed);
    this.parts.push(text.slice(from, to));
    this.owed = last ?? '';
  }

  addLines(raw: string): void {
    for (const [i, line] of raw.split(/\r\n?|\n/).entries()) {
      if (i > 0) this.breakLine();
      this.add(line);
    }
  }

  separate(separator: Separator): void {
    if (this.owed !== 'join' && SEPARATORS.indexOf(separator) > SEPARATORS.indexOf(this.owed)) this.owed = separator;
  }

  /** The word goes on, without the hyphen that was printed at the break. */
  join(): void {
    const last = this.parts.pop()?.replace(/[-\u00AD\u2010¬⸗]$/, '');
    if (last) this.parts.push(last);
    this.owed = 'join';
  }

  /** Two in a row make a blank line. */
  breakLine(): void {
    this.separate(this.owed === '\n' ? '\n\n' : '\n');
  }

  since({ parts }: Place): string {
    return this.parts.slice(parts).join('').trim();
  }

  /** Takes out what came after `place`. With `keepsSpace`, the words on either side stay apart if a space came with it. */
  cut(place: Place, keepsSpace = false): string {
    const removed = this.parts.splice(place.parts);
    const hadSpace = this.owed === ' ' || removed[0] === ' ';
    this.owed = place.owed;
    if (keepsSpace && hadSpace) this.separate(' ');
    return removed.join('').trim();
  }
}
