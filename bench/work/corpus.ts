/** A corpus as every engine gets it: decoded once, cut to shape, and split into words for drawing queries. */
import { open } from 'node:fs/promises';
import { TrikeyError } from '../../common/api/errors.js';
import { withRoom } from '../../common/format/bytes.js';
import { Analyser, newestAnalyser } from '../../common/text/analyser.js';
import { openInput } from '../../inputs/index.js';
import { encodeDocument } from './document-file.js';

const WORDS = new Analyser(newestAnalyser('none'));

/** Stands between documents and for unsearchable words, so that no query is drawn across either. */
export const NO_WORD = 0;

export class Words {
  /** By position: an index into `forms`. */
  tokens: Int32Array = new Int32Array(1024);
  length = 0;
  readonly forms = [''];
  private readonly counts = [0];
  private readonly byForm = new Map([['', NO_WORD]]);
  private readonly bySpelling = new Map<string, number>();

  /** Returns how many words the document has. */
  add(text: string): number {
    const before = this.length;
    this.tokens = withRoom(this.tokens, before + text.length + 1);
    for (const scanner = WORDS.scan(text); scanner.next(); ) {
      const form = this.formOf(text.slice(scanner.start, scanner.end));
      this.tokens[this.length++] = form;
      this.counts[form]++;
    }
    this.tokens[this.length++] = NO_WORD;
    return this.length - before - 1;
  }

  /** Ties fall as in the FL-list, so these are the stop lemmas of an index without a language. */
  commonest(count: number): string[] {
    const { forms, counts } = this;
    return [...forms.keys()]
      .slice(1)
      .sort((a, b) => counts[b] - counts[a] || (forms[a] < forms[b] ? -1 : 1))
      .slice(0, count)
      .map((form) => forms[form]);
  }

  private formOf(spelling: string): number {
    let number = this.bySpelling.get(spelling);
    if (number !== undefined) return number;
    const form = WORDS.formOf(spelling) ?? '';
    number = this.byForm.get(form);
    if (number === undefined) {
      number = this.forms.push(form) - 1;
      this.counts.push(0);
      this.byForm.set(form, number);
    }
    this.bySpelling.set(spelling, number);
    return number;
  }
}

export interface CorpusSize {
  documents: number;
  words: number;
  characters: number;
  /** As UTF-8. */
  bytes: number;
}

export interface Corpus {
  /** A document file. */
  file: string;
  size: CorpusSize;
  words: Words;
}

/** Pieces of `length` words that join up to the text. */
export function cutPassages(text: string, length: number): string[] {
  const starts = [0];
  for (let scanner = WORDS.scan(text), words = 0; scanner.next(); words++) {
    if (words > 0 && words % length === 0) starts.push(scanner.start);
  }
  return starts.map((start, i) => text.slice(start, starts[i + 1]));
}

/** Reads `folder` as `trikey index` would, and writes its documents, or their passages, to `file`. */
export async function prepareCorpus(folder: string, passageWords: number | undefined, file: string): Promise<Corpus> {
  const input = await openInput([folder], { onProblem: ({ path, cause }) => console.error(`${path}: ${cause}`) });
  const size = { documents: 0, words: 0, characters: 0, bytes: 0 };
  const words = new Words();
  const out = await open(file, 'w');
  try {
    for await (const document of input.documents()) {
      const texts = passageWords ? cutPassages(document.text, passageWords) : [document.text];
      const records = texts.map((text) => {
        size.words += words.add(text);
        size.characters += text.length;
        size.bytes += Buffer.byteLength(text);
        return encodeDocument(text);
      });
      size.documents += texts.length;
      await out.appendFile(Buffer.concat(records));
    }
  } finally {
    await out.close();
  }
  if (size.words === 0) throw new TrikeyError('invalid', `${folder} holds no text`);
  return { file, size, words };
}
