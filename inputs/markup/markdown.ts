import { createRequire } from 'node:module';
import MarkdownIt from 'markdown-it';
import { parse } from 'yaml';
import { messageOf } from '../../common/api/errors.js';
import type { Extracted, Warn } from '../model/contract.js';
import { yearIn } from '../model/description.js';
import { flatten, isObject } from '../model/values.js';
import { textOfMarkup } from './extractor.js';
import { HTML } from './html.js';

const FRONT_MATTER = /^---[ \t]*\n(?![ \t]*\n)((?:.*\n){1,2000}?)(?:---|\.\.\.)[ \t]*(?:\n|$)/;

const markdown = new MarkdownIt({ html: true }).use(createRequire(import.meta.url)('markdown-it-footnote'));
// Any link's target is left out, even one that would not be safe to follow.
markdown.validateLink = () => true;

function readFrontMatter(yaml: string, warn: Warn): Record<string, unknown> | undefined {
  try {
    const values: unknown = parse(yaml, { logLevel: 'error', uniqueKeys: false });
    return isObject(values) && !Array.isArray(values) ? values : undefined;
  } catch (error) {
    warn(`the front matter is not valid YAML, so it was read as text: ${messageOf(error).split('\n')[0]}`, 1);
    return undefined;
  }
}

export function readMarkdown(source: string, warn: Warn): Extracted {
  const lines = source.replace(/\r\n?/g, '\n');
  const front = FRONT_MATTER.exec(lines);
  const values = front && readFrontMatter(front[1], warn);
  const text = textOfMarkup(markdown.render(values ? lines.slice(front[0].length) : lines), HTML, warn);
  const fields = flatten(values ?? {});
  const own = (name: string): unknown => fields.find(([key]) => key.toLowerCase() === name)?.[1];
  const title = own('title');
  if (own('year') === undefined) fields.push(['year', yearIn(String(own('date')))]);
  if (own('language') === undefined) fields.push(['language', own('lang')]);
  return {
    text,
    title: title === undefined ? undefined : String(title),
    fields: fields.filter(([key]) => key.toLowerCase() !== 'title'),
  };
}
