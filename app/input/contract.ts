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

export interface InputOptions {
  /** The encoding of every file that has no byte-order mark. Default: found for each file. */
  encoding?: string;
  /** Where a JSON Lines record keeps its id: a field or a dotted path. Default `id`. */
  idField?: string;
  /** Likewise for its text. Default `text`. */
  textField?: string;
  /** Folders to leave out, such as the index's own. */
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
  | { kind: 'stdin'; path: string };

export type Warn = (cause: string, line?: number) => void;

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
