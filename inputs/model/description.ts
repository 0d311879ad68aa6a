import { LIMITS } from '../../common/api/limits.js';
import type { Extracted } from './contract.js';

const MAX_VALUES = 100;
/** Of these the first counts. */
const SINGLE = ['title', 'language'];

export function yearIn(date: string): number | undefined {
  const year = /(?<!\d)\d{4}(?!\d)/.exec(date)?.[0];
  return year === undefined ? undefined : Number(year);
}

/** What a file says of itself, under the same names in every format. `saved` is a date to use if it has no `date`. */
export class Description {
  private readonly values = new Map<string, string[]>();

  add(name: string, raw: string): void {
    const known = this.values.get(name) ?? [];
    const items = name === 'keywords' ? raw.split(/[,;]/, MAX_VALUES) : [raw];
    for (const item of items) {
      // A copy, since a slice would keep the whole file in memory for as long as the value lives.
      const value = Buffer.from(item.replace(/\s+/g, ' ').trim().slice(0, LIMITS.labelLength)).toString();
      if (value !== '' && !known.includes(value) && known.length < MAX_VALUES)
        this.values.set(name, known).get(name)?.push(value);
    }
  }

  /** Of several dates the earliest counts, and gives the `year`. */
  of(text: string): Extracted {
    const { values } = this;
    const dates = (values.get('date') ?? values.get('saved') ?? []).map((date) =>
      date.replace(/(?<=^\d{4}-\d\d-\d\d)T.*/, ''),
    );
    const [date] = dates.sort((a, b) => (yearIn(a) ?? 10_000) - (yearIn(b) ?? 10_000));
    const fields: Extracted['fields'] = [...values]
      .filter(([name]) => !['title', 'date', 'saved'].includes(name))
      .map(([name, items]) => [
        name,
        name === 'keywords' || (items.length > 1 && !SINGLE.includes(name)) ? items : items[0],
      ]);
    if (date) fields.push(['date', date], ['year', yearIn(date)]);
    return { text, title: values.get('title')?.[0], fields };
  }
}
