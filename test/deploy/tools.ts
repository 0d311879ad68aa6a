/** Runs kubectl, NATS and Prometheus: those that get-tools.sh unpacked, or else those on the PATH. */
import { execFile } from 'node:child_process';
import { delimiter, dirname, resolve } from 'node:path';

export const PATH = [
  ...['sid', 'trixie'].map((suite) => resolve('node_modules/.cache/debian', suite)),
  dirname(process.execPath),
  process.env.PATH,
].join(delimiter);

/** Resolves to the standard output, and fails with all that the program printed. */
export function run(program, args, { input = '', cwd = '.', env = {} } = {}): Promise<string> {
  return new Promise((done, fail) => {
    const options = { cwd, env: { ...process.env, PATH, ...env }, maxBuffer: 2 ** 26 };
    const child = execFile(program, args, options, (error, stdout) => {
      if (!error) return done(stdout);
      const hint = error.code === 'ENOENT' ? 'on Debian, test/deploy/get-tools.sh fetches it' : stdout;
      fail(new Error(`${error.message}\n${hint}`));
    });
    // A program that reads no input may be gone before it is written.
    child.stdin.on('error', () => undefined).end(input);
  });
}
