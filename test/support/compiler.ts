import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const compiler = fileURLToPath(new URL('../../node_modules/typescript/bin/tsc', import.meta.url));

/** Runs the real compiler, and resolves with its complaints: empty text when there are none. */
export function compile(...args) {
  return new Promise((resolve) => {
    execFile(process.execPath, [compiler, ...args], (error, stdout) =>
      resolve(error ? stdout || error.message : stdout),
    );
  });
}
