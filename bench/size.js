// Checks the size of browser bundles, minified and gzipped. Exits with 1 if one is over its limit.
import { realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { table, whole } from './report/tables.js';

const bundles = [
  { name: '`promise/retry`', limit: 2500, imports: { 'promise/retry': 'retry' } },
  {
    name: 'Five layers and `compose`',
    limit: 5000,
    imports: { promise: 'fallback, retry, breaker, timeout, limit', utils: 'compose' },
  },
  { name: '`createClient`', limit: 5000, imports: { http: 'createClient' } },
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

export const measureSizes = () =>
  bundles.map(({ name, limit, imports }) => ({
    name,
    limit,
    bytes: sizeOf(imports),
  }));

export const sizeRow = ({ name, limit, bytes }) => [
  name,
  bytes > limit ? `**${whole(bytes)} over**` : whole(bytes),
  whole(limit),
];

if (realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  await import('../scripts/build.js');
  const sizes = measureSizes();
  console.log(table([['bundle', 'bytes', 'limit'], ...sizes.map(sizeRow)]));
  if (sizes.some(({ bytes, limit }) => bytes > limit)) process.exitCode = 1;
}
