import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { compile } from '../support/compiler.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const strictly = ['--ignoreConfig', '--noEmit', '--strict', '--module', 'nodenext'];

describe('async-armor/loggers', function () {
  this.timeout(60_000);

  it('takes real pino and OpenTelemetry objects by their types', async () => {
    const program = join(root, 'test/loggers/program.ts');
    const options = ['--skipLibCheck', '--types', 'node', '--exactOptionalPropertyTypes'];
    expect(await compile(...strictly, ...options, program)).to.equal('');
  });

  describe('with no other package installed', () => {
    let home;
    const file = (name) => join(home, name);
    const run = (name) => execFileSync(process.execPath, [file(name)], { encoding: 'utf8' }).trim();
    const names = 'consoleLogger,openTelemetryLogger,structuredLogger';
    const print = 'console.log(Object.keys(loggers).sort().join());';

    before(() => {
      home = mkdtempSync(join(tmpdir(), 'armor-loggers-'));
      for (const part of ['package.json', 'dist'])
        cpSync(join(root, part), file(`node_modules/async-armor/${part}`), { recursive: true });
      for (const name of ['main.mjs', 'typed.mts', 'typed.cts'])
        writeFileSync(file(name), `import * as loggers from 'async-armor/loggers'; ${print}`);
      writeFileSync(file('main.cjs'), `const loggers = require('async-armor/loggers'); ${print}`);
    });
    after(() => rmSync(home, { recursive: true }));

    it('can be imported and required', () => {
      expect([run('main.mjs'), run('main.cjs')]).to.deep.equal([names, names]);
    });

    it('bundles for a browser', () => {
      buildSync({ entryPoints: [file('main.mjs')], bundle: true, outfile: file('bundle.js') });
      expect(run('bundle.js')).to.equal(names);
    });

    it('has declarations that compile', async () => {
      expect(await compile(...strictly, file('typed.mts'), file('typed.cts'))).to.equal('');
    });
  });
});
