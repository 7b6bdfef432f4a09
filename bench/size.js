// Checks the size of browser bundles, minified and gzipped. Exits with 1 if one is over its limit.
import { realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { table, whole } from './report/tables.js';

/** `target` is the aim, and a miss is marked. `limit` is what fails the check. */
const bundles = [
  { name: '`promise/retry`', target: 2500, limit: 2500, imports: { 'promise/retry': 'retry' } },
  {
    name: 'Five layers and `compose`',
    target: 5000,
    limit: 7600,
    imports: { promise: 'fallback, retry, breaker, timeout, limit', utils: 'compose' },
  },
  { name: '`createClient`', target: 5000, limit: 5000, imports: { http: 'createClient' } },
];

/** The gzipped bytes of a module that re-exports some names of each path. */
function sizeOf(imports) {
  const { outputFiles } = buildSync({
    stdin: {
      contents: Object.entries(imports)
        .map(([path, names]) => `export { ${names} } from 'async-armor/${path}';`)
        .join('\n'),
      resolveDir: fileURLToPath(new URL('..', import.meta.url)),
    },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}

export const measureSizes = () => bundles.map((bundle) => ({ ...bundle, bytes: sizeOf(bundle.imports) }));

function bytesText({ bytes, target, limit }) {
  if (bytes > limit) return `**${whole(bytes)} over the limit**`;
  return bytes > target ? `**${whole(bytes)} missed**` : whole(bytes);
}

export const sizeTable = (sizes) =>
  table([
    ['bundle', 'bytes', 'target', 'limit'],
    ...sizes.map((size) => [size.name, bytesText(size), whole(size.target), whole(size.limit)]),
  ]);

if (realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  await import('../scripts/build.js');
  const sizes = measureSizes();
  console.log(sizeTable(sizes));
  if (sizes.some(({ bytes, limit }) => bytes > limit)) process.exitCode = 1;
}
