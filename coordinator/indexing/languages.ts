/** Which languages a new index gets, and what is said of documents in another. */
import { HeldText, type UploadedText } from '../../common/api/encoded-text.js';
import { type LanguageCode, languageNames } from '../../common/api/languages.js';
import type { AddOptions } from '../../common/api/types.js';
import { bufferOf } from '../../common/format/bytes.js';
import { chooseLanguages, codeOfLanguage, PASSAGE_CHARACTERS, passagesOf } from '../../common/text/detect.js';
import type { IncomingDocument } from './chunks.js';

/** An input that ends within this much is its own sample. */
const HEAD = { characters: 2 ** 20, documents: 5000 };
const PASSAGES = 200;
const PASSAGES_PER_TEXT = 400;

/** Keeps passages from all over texts whose length it does not know: when it has too many, every other one goes. */
class Passages {
  kept: string[] = [];
  private open = '';
  private stride = 1;
  private seen = 0;

  add(text: string | Buffer): void {
    for (const passage of passagesOf(text, PASSAGES_PER_TEXT)) {
      this.open += ` ${passage}`;
      if (this.open.length >= PASSAGE_CHARACTERS) this.close();
    }
  }

  close(): void {
    if (this.seen++ % this.stride === 0) this.kept.push(this.open);
    this.open = '';
    if (this.kept.length < 2 * PASSAGES) return;
    this.kept = this.kept.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }
}

async function contentOf(text: UploadedText): Promise<string | Buffer> {
  if (typeof text === 'string') return text;
  return text instanceof HeldText ? bufferOf(await text.read()) : Buffer.concat(text.pieces);
}

/** Reads the first documents, and the sample if there are more. It gives all the documents back. */
export async function detectLanguages(
  source: AsyncIterable<IncomingDocument>,
  sample: AddOptions['sample'],
): Promise<{ languages: LanguageCode[]; documents: AsyncIterable<IncomingDocument> }> {
  const iterator = source[Symbol.asyncIterator]();
  const head: IncomingDocument[] = [];
  let isWhole = false;
  for (let characters = 0; !isWhole && characters < HEAD.characters && head.length < HEAD.documents; ) {
    const next = await iterator.next();
    if (next.done) isWhole = true;
    else characters += head[head.push(next.value) - 1].text.length;
  }
  const passages = new Passages();
  if (sample && !isWhole) for await (const text of sample()) passages.add(text);
  if (passages.kept.length === 0)
    for (const text of await Promise.all(head.map(({ text }) => contentOf(text)))) passages.add(text);
  passages.close();
  async function* documents(): AsyncGenerator<IncomingDocument> {
    while (head.length > 0) yield head.shift() as IncomingDocument;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { languages: chooseLanguages(passages.kept), documents: documents() };
}

export function foreignWarning(id: string, language: string, own: LanguageCode[]): string {
  const code = codeOfLanguage(language) ?? 'none';
  return (
    `document ${JSON.stringify(id)} is in ${languageNames([language])}, but the index has lemmas for ` +
    `${languageNames(own) || 'no language'}; keep such documents in an index of their own with ` +
    `\`language\` ${code}, or run \`reindex\` with \`language\` ${code}`
  );
}
