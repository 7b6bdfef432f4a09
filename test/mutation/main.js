// Mutation testing of core/ and layers/. Arguments, if any, are the files to mutate.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { installIn } from '../../bench/install.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const files = process.argv.slice(2);

installIn(path('.'));
execFileSync(
  process.execPath,
  [
    path('node_modules/@stryker-mutator/core/bin/stryker.js'),
    'run',
    path('stryker.json'),
    ...(files.length > 0 ? ['--mutate', files.join()] : []),
  ],
  { cwd: path('../..'), stdio: 'inherit' },
);
