import { lookup } from 'node:dns';
import { readFile } from 'node:fs';
import util from 'node:util';
import { expect } from 'chai';
import * as callback from '../../callback/index.js';
import * as promise from '../../promise/index.js';
import { promisify } from '../../utils/index.js';
import { expectRefusal, rejection, throwing } from '../support/harness.js';

describe('promisify', () => {
  const answering =
    (...values) =>
    (done) =>
      done(...values);

  it("names the values of Node's functions as util.promisify does", async () => {
    expect(await promisify(lookup)('127.0.0.1')).to.deep.equal({ address: '127.0.0.1', family: 4 });
    expect(await promisify(lookup)('127.0.0.1', { all: true })).to.deep.equal([
      { address: '127.0.0.1', family: 4 },
    ]);
  });

  it("wraps one of Node's own functions", async () => {
    const read = promisify(readFile);
    expect(await read(new URL(import.meta.url), 'utf8')).to.include('this very line');
    expect((await rejection(read(new URL('missing', import.meta.url)))).code).to.equal('ENOENT');
  });

  it('keeps this, the arguments and the name, and is one parameter shorter', async () => {
    const self = {
      add: promisify(function add(a, b, done) {
        done(null, [this, a + b]);
      }),
    };
    expect(await self.add(1, 2)).to.have.ordered.members([self, 3]);
    expect([self.add.name, self.add.length, promisify(() => {}).length]).to.deep.equal(['add', 2, 0]);
  });

  it('resolves with the first value, or with all of them under multiArgs', async () => {
    for (const values of [[], [undefined], ['a'], ['a', 'b']]) {
      expect(await promisify(answering(null, ...values))()).to.equal(values[0]);
      expect(await promisify(answering(undefined, ...values), { multiArgs: true })()).to.deep.equal(values);
    }
  });

  it('gives each caller an array of its own', async () => {
    const remembered = promisify(callback.memoize()(answering(null, 'a', 'b')), { multiArgs: true });
    (await remembered()).pop();
    expect(await remembered()).to.deep.equal(['a', 'b']);
  });

  it('rejects with the failure, be it passed, thrown, or thrown by an async function', async () => {
    for (const fn of [answering('text'), throwing('text'), async () => throwing('text')()]) {
      expect(await rejection(promisify(fn)())).to.equal('text');
    }
    expect(await rejection(promisify(throwing(undefined))())).to.equal(undefined);
  });

  it('honours util.promisify.custom, unless multiArgs asks for the values', async () => {
    const fn = Object.assign(answering(null, 'a', 'b'), { [util.promisify.custom]: async () => 'custom' });
    expect(await promisify(fn)()).to.equal('custom');
    expect(await promisify(fn, { multiArgs: true })()).to.deep.equal(['a', 'b']);
    expect(await promisify(setTimeout)(0, 'slept')).to.equal('slept');
  });

  it('can be passed to map', async () => {
    const functions = [answering(null, 'a'), answering(null, 'b')].map(promisify);
    expect(await Promise.all(functions.map((fn) => fn()))).to.deep.equal(['a', 'b']);
  });

  it('lets a cancel through to a callback stack', async () => {
    let signal;
    await rejection(promise.timeout(1)(promisify(callback.withSignal((given) => (signal = given))))());
    expect(signal.aborted).to.equal(true);
  });

  it('refuses what it cannot convert', () => {
    expectRefusal(() => promisify(undefined), 'promisify', 'undefined');
    expectRefusal(() => promisify(readFile, { multiArgs: 1 }), 'promisify', 'multiArgs', '1');
    expectRefusal(
      () => promisify(Object.assign(() => {}, { [util.promisify.custom]: 42 })),
      'promisify',
      'custom',
      '42',
    );
    expectRefusal(() => promisify(promise.retry(2)(async () => {})), 'promisify', 'promise function');
  });
});
