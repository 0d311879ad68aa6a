import { codeOf, messageOf } from '../../common/api/errors.js';
import type { Document } from '../../common/api/types.js';

export interface InputProblem {
  /** An absolute path, or `stdin`. */
  path: string;
  /** Counted from 1. A `file-skipped` with a line means that the records before that line were read. */
  line?: number;
  cause: string;
  effect: 'file-skipped' | 'record-skipped' | 'warning';
}

export interface ReadFilesOptions {
  /** The encoding of every file that has no byte-order mark. Default: found for each file. */
  encoding?: string;
  /** Where a record keeps its id: a column, a field or a dotted path. Default `id`. */
  idField?: string;
  /** Likewise for its text. Several are joined as paragraphs. Default `text`. */
  textField?: string | string[];
  /** Takes fields from each file's name, as `{country}_{year}` does. */
  namePattern?: string;
  /** A CSV file with a row of fields for each document, whose first column is an id or a file's name. */
  metadata?: string;
  /** Hears of what is skipped or doubtful. Default: a warning of the process. */
  onProblem?: (problem: InputProblem) => void;
}

export interface InputOptions extends ReadFilesOptions {
  /** Paths to leave out, such as the index's own folder. */
  exclude?: string[];
  /** Called only while `documents` runs. */
  onProblem: (problem: InputProblem) => void;
}

export interface Input {
  /** The size on disk. Undefined with standard input or a pipe. */
  totalBytes: number | undefined;
  /** How much of `totalBytes` is done. */
  readonly bytesRead: number;
  /** Each already passes `checkDocument`. */
  documents(): AsyncIterable<Document>;
  /** About 8 MB of text from all over the input. Reports no problems, and leaves standard input and pipes unread. */
  sample(): AsyncIterable<string>;
}

/** Something to read. `path` is the name that users see; `location` is the one that the system opens. */
export type Source =
  | { kind: 'file'; path: string; location: Buffer; size: number }
  | { kind: 'pipe'; path: string; location: Buffer }
  | { kind: 'stdin'; path: string }
  /** A file in an archive. `origin` is the file on disk that holds it, and `depth` counts the archives around it. */
  | {
      kind: 'member';
      path: string;
      origin?: string;
      size: number;
      depth: number;
      allowance: Allowance;
      chunks(): AsyncIterable<Buffer>;
    };

/** How much more an archive may expand to, with all that is in it. */
export interface Allowance {
  bytes: number;
  refusal: string;
}

/** What a format gives. A field's value may be undefined, or past the limits. */
export interface Extracted {
  text: string;
  title?: string;
  fields?: [name: string, value: unknown][];
}

/** A record has a `line`. Without an `id` it has its file's, with `#` and its `part` if it has one. */
export interface Draft extends Extracted {
  id?: string;
  rank?: number;
  line?: number;
  part?: number | string;
}

export type Warn = (cause: string, line?: number) => void;

export interface Reporter {
  warn: Warn;
  /** A record. */
  skip: Warn;
}

/** Ends the reading of one file; the run goes on with the next. */
export class Unreadable extends Error {
  readonly line: number | undefined;

  constructor(cause: string, line?: number) {
    super(cause);
    this.line = line;
  }
}

const SYSTEM_CAUSES = new Map<unknown, string>([
  ['EACCES', 'permission denied'],
  ['EPERM', 'permission denied'],
  ['ENOENT', 'no longer exists'],
  ['ELOOP', 'a loop of symbolic links'],
  ['EIO', 'the disk reported a read error'],
]);

/** Why a file could not be read. An error that is not the file's fault is thrown again. */
export function causeOf(error: unknown): string {
  if (error instanceof Unreadable) return error.message;
  if (error instanceof Error && 'syscall' in error) return SYSTEM_CAUSES.get(codeOf(error)) ?? messageOf(error);
  throw error;
}
