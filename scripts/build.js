// Builds dist/esm and dist/cjs. Jest cannot require an ES module, and bundlers cannot shake CommonJS, so both ship.
import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const compiler = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');

function compile(...options) {
  // `npm run typecheck` does the checking.
  execFileSync(process.execPath, [compiler, '--noCheck', ...options], { cwd: root, stdio: 'inherit' });
}

/** Makes `require` of a single path give the function or class itself, with the module's exports as its members. */
function writeEntry(folder, name) {
  const declarations = readFileSync(join(folder, `${name}.d.ts`), 'utf8');
  if (!declarations.includes('export default')) return;
  const exported = /^export (?:(?:declare class|interface|type) (\w+) |type \{ (.+) \})/gm;
  const types = [...declarations.matchAll(exported)].flatMap(([, one, list]) => one ?? list.split(', '));
  const isClass = declarations.includes('export declare class');

  writeFileSync(
    join(folder, `${name}.cjs`),
    `'use strict';\nconst source = require('./${name}.js');\nmodule.exports = Object.assign(source.default, source);\n`,
  );
  const lines = [
    `import source = require('./${name}.js');`,
    'declare const entry: typeof source.default & typeof source;',
    isClass && 'type entry = source.default;',
    types.length > 0 &&
      `declare namespace entry { ${types.map((type) => `type ${type} = source.${type};`).join(' ')} }`,
    'export = entry;\n',
  ];
  writeFileSync(join(folder, `${name}.d.cts`), lines.filter(Boolean).join('\n'));
}

/** Copies the dependencies that ship only as ES modules into the CommonJS build, each with its licence. */
function vendor(folder, names) {
  for (const name of names) {
    const home = join(root, 'node_modules', name);
    const licence = readFileSync(
      join(
        home,
        readdirSync(home).find((file) => /^licen[cs]e/i.test(file)),
      ),
      'utf8',
    );
    buildSync({
      stdin: { contents: `export * from '${name}';`, resolveDir: root },
      bundle: true,
      format: 'cjs',
      banner: { js: `/*! ${name}\n${licence}*/` },
      outfile: join(folder, 'vendor', `${name}.js`),
      absWorkingDir: root,
    });
  }
  for (const file of readdirSync(folder, { recursive: true }).filter((path) => path.endsWith('.js'))) {
    const source = readFileSync(join(folder, file), 'utf8');
    const up = '../'.repeat(file.split(sep).length - 1);
    const linked = source.replaceAll(/require\("([\w-]+)"\)/g, (call, name) =>
      names.includes(name) ? `require("${up}vendor/${name}.js")` : call,
    );
    if (linked !== source) writeFileSync(join(folder, file), linked);
  }
}

// Built aside and then swapped in, so that a failed build leaves the last good one.
const scratch = mkdtempSync(join(root, '.build-'));
try {
  const [esm, cjs] = [join(scratch, 'new/esm'), join(scratch, 'new/cjs')];
  compile('--outDir', esm);
  compile('--outDir', cjs, '--module', 'commonjs', '--moduleResolution', 'bundler');
  writeFileSync(join(cjs, 'package.json'), '{ "type": "commonjs", "sideEffects": false }\n');
  vendor(cjs, ['devalue', 'url-template']);

  for (const folder of ['callback', 'errors', 'promise', 'utils'].map((name) => join(cjs, name))) {
    for (const file of readdirSync(folder))
      if (file.endsWith('.js')) writeEntry(folder, basename(file, '.js'));
  }

  const dist = join(root, 'dist');
  if (existsSync(dist)) renameSync(dist, join(scratch, 'old'));
  renameSync(join(scratch, 'new'), dist);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
