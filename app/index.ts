/** All that the package exports. Whatever is here stays, in every later version. */

export { type ErrorKind, TrikeyError } from '../common/api/errors.js';
export type * from '../common/api/types.js';
export type { InputProblem, ReadFilesOptions } from '../inputs/model/contract.js';
export { type ConnectOptions, connect, type OpenOptions, openIndex } from './library.js';
export { readFiles } from './read-files.js';
