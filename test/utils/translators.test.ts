import { expect } from 'chai';
import sinon from 'sinon';
import { callbackTranslator, compose, promiseTranslator } from '../../utils/index.js';
import {
  expectRefusal,
  first,
  flavours,
  inBothFlavours,
  kitFor,
  rejection,
  throwing,
} from '../support/harness.js';

inBothFlavours('a translator', (kit) => {
  const { flavour, define, manual, call, callOn, start, tick } = kit;
  const other = kitFor(flavours.find(({ name }) => name !== flavour));
  const translate = flavour === 'promise' ? promiseTranslator : callbackTranslator;
  const error = new Error('down');

  /** A user's own decorator of the other flavour. */
  const doubling = (fn) =>
    other.define(async function (...args) {
      return 2 * (await other.callOn(this, fn, ...args));
    });

  it("turns one of the toolkit's decorators", async () => {
    const body = sinon.stub().returns('fine');
    body.onFirstCall().throws(error);
    expect(await call(translate(other.retry(2))(define(body)))).to.equal('fine');
    expect(await rejection(call(translate(other.retry(2))(define(throwing(error)))))).to.equal(error);
  });

  it("turns a user's own, and keeps this, the name and the length", async () => {
    const add = define(function (amount) {
      return this.base + amount;
    });
    expect(await callOn({ base: 20 }, translate(doubling)(add), 1)).to.equal(42);
    const { name, length } = translate(doubling)(function load(_id, _more) {});
    expect([name, length]).to.deep.equal(['load', 2]);
  });

  it('changes nothing of the function that it was given', () => {
    function load(_id) {}
    const constant = other.retry(2)(load);
    translate(() => constant)(function save() {});
    expect([load.name, constant.name]).to.deep.equal(['load', 'load']);
  });

  it('stands in a stack of its new flavour, and lets a cancel through', async () => {
    const { fn, runs } = manual();
    start(compose(kit.timeout(10), translate(compose(other.retry(3), other.limit(1))))(kit.withSignal(fn)));
    await tick(10);
    expect(runs.map(({ args }) => args[0].aborted)).to.deep.equal([true]);
    expectRefusal(() => compose(other.timeout(10), translate(other.retry(3))), 'Translator');
    expectRefusal(() => compose(translate(other.retry(3)), other.timeout(10)), 'Translator');
  });

  it('lets no layer further out rescue an abort', async () => {
    const stack = compose(kit.fallbackValue('spare'), translate(other.abortOn(first)));
    expect(await rejection(call(stack(manual().fn), AbortSignal.abort(error)))).to.equal(error);
  });

  it('keeps the state of a method for each instance', async () => {
    const method = translate(other.memoize())(
      define(() => ({})),
      { kind: 'method' },
    );
    expect(await callOn({}, method)).not.to.equal(await callOn({}, method));
  });

  it('refuses what is no function, or is already of its flavour', () => {
    expectRefusal(() => translate(42), `${flavour}Translator`, '42');
    expectRefusal(() => translate(kit.retry(2)), `${flavour}Translator`);
  });

  if (flavour === 'promise') {
    it('passes a falsy rejection on unchanged', async () => {
      for (const decorator of [other.retry(2), (fn) => (done) => fn(done)]) {
        expect(await rejection(translate(decorator)(() => Promise.reject(0))())).to.equal(0);
      }
    });
  }
});
