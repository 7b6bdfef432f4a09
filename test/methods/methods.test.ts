import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { compile } from '../support/compiler.js';
import { track, useFakeTime } from '../support/harness.js';

const project = fileURLToPath(new URL('.', import.meta.url));

for (const [kind, options] of Object.entries({ standard: [], experimental: ['--experimentalDecorators'] })) {
  describe(`${kind} method decorators`, () => {
    let Service, decorateGetter, output;

    before(async function () {
      this.timeout(60_000);
      // Inside the package, where its own name resolves.
      output = mkdtempSync(join(project, '.build-'));
      expect(await compile('--project', project, '--outDir', output, ...options)).to.equal('');
      ({ Service, decorateGetter } = await import(pathToFileURL(join(output, 'service.js')).href));
    });
    after(() => rmSync(output, { recursive: true }));
    const { tick, expectNoTimers } = useFakeTime();

    it('keep `this`, private fields, the arguments, the name and the length', async () => {
      expect(await new Service('Ada').flaky('hello')).to.equal('hello Ada');
      expect(Service.prototype.flaky).to.include({ name: 'flaky', length: 1 });
      expect(Object.getOwnPropertyDescriptor(Service.prototype, 'flaky')).to.include({
        enumerable: false,
        writable: true,
        configurable: true,
      });
    });

    it('work on static, callback and symbol-named methods', async () => {
      const service = new Service('Ada');
      expect(await Service.shared()).to.equal(3);
      expect(await promisify(service.legacy).call(service)).to.equal('Ada');
      expect(await service.callSecret()).to.equal('Ada');
    });

    for (const method of ['memoized', 'deduped', 'debounced', 'throttled', 'composed']) {
      it(`keep the state of ${method} for each instance`, async () => {
        const [ada, bob] = [new Service('Ada'), new Service('Bob')];
        const remembers = method === 'memoized' || method === 'composed';
        const answers = [track(ada[method]())];
        if (remembers) await tick();
        answers.push(track(bob[method]()), track(ada[method]()));
        await tick(10);
        expect(answers.map(({ value }) => value)).to.deep.equal(['Ada', 'Bob', 'Ada']);
        expect([ada.runs, bob.runs]).to.deep.equal([1, 1]);
      });
    }

    it('keep the state of limit for the method', async () => {
      const answers = [track(new Service('Ada').limited()), track(new Service('Bob').limited())];
      await tick(20);
      expect(answers.map(({ value, at }) => [value, at])).to.deep.equal([
        [1, 10],
        [1, 20],
      ]);
    });

    it('join when stacked, so that the timeout ends the retries', async () => {
      const service = new Service('Ada');
      const answer = track(service.stacked());
      await tick(100);
      expect(answer.value).to.equal('gave up');
      expect(service.runs).to.equal(3);
      expectNoTimers();
    });

    it('refuse a getter', () => {
      expect(decorateGetter).to.throw(TypeError, /retry: its target must be a function/);
    });
  });
}
