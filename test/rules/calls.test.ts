// What passes through a decorator, and how a call is answered.
import { expect } from 'chai';
import sinon from 'sinon';
import * as callbackDecorators from '../../callback/index.js';
import * as promiseDecorators from '../../promise/index.js';
import { emitted, expectRefusal, range, throwing } from '../support/harness.js';
import { overEveryDecorator, samples } from './samples.js';

describe('the samples', () => {
  it('cover every decorator, of which both flavours have the same', () => {
    expect(Object.keys(samples)).to.have.members(Object.keys(promiseDecorators));
    expect(Object.keys(samples)).to.have.members(Object.keys(callbackDecorators));
  });
});

overEveryDecorator('every call', ({ flavour, make, passive, define, start, callOn, tick }) => {
  const error = new Error('down');

  it('passes this and the arguments through', async () => {
    const body = sinon.stub().returns('fine');
    const [self, args] = [{}, ['key', undefined, {}, () => {}, undefined]];
    const answer = callOn(self, make()(define(body)), ...args);
    await tick(100);
    expect(await answer).to.equal('fine');
    expect(body.thisValues).to.have.ordered.members([self]);
    expect(body.args[0]).to.have.ordered.members(args);
  });

  it('keeps the name and length, and adds nothing to either function', () => {
    function loadUser(_id, _options, _more) {}
    const keys = Reflect.ownKeys(loadUser);
    const decorated = make()(loadUser);
    expect([decorated.name, decorated.length]).to.deep.equal(['loadUser', 3]);
    expect(keys).to.include.members(Reflect.ownKeys(decorated));
    expect(Reflect.ownKeys(loadUser)).to.deep.equal(keys);
  });

  it('takes a synchronous throw for a failure', async () => {
    const answer = start(passive()(throwing(error)), 'key');
    await tick(100);
    expect(answer.error).to.equal(error);
  });

  if (flavour === 'promise') {
    it('passes on any rejection unchanged', async () => {
      for (const reason of [undefined, null, 0, 'text']) {
        const answers = [() => Promise.reject(reason), throwing(reason)].map((fn) =>
          start(passive()(fn), 'key'),
        );
        await tick(100);
        for (const answer of answers) expect(answer).to.include({ state: 'rejected', error: reason });
      }
    });

    it('returns a promise for a plain result, and hears once a thenable that answers twice', async () => {
      // oxlint-disable-next-line unicorn/no-thenable
      const thenable = { then: (resolve, reject) => [resolve('first'), resolve('second'), reject(error)] };
      const promises = ['first', thenable].map((result) => make()(() => result)('key'));
      await tick(100);
      for (const promise of promises) expect(promise).to.be.instanceOf(Promise);
      expect(await Promise.all(promises)).to.deep.equal(['first', 'first']);
    });
    return;
  }

  /** The arguments of each call of the caller's callback. */
  async function heard(decorated) {
    const callback = sinon.spy();
    decorated('key', callback);
    expect(callback.callCount, 'synchronous answers').to.equal(0);
    await tick(100);
    return callback.args;
  }

  it('never answers synchronously, be it a first call or a later one', async () => {
    for (const fn of [(_key, done) => done(null, 1), (_key, done) => done(error), throwing(error)]) {
      const decorated = make()(fn);
      const callback = sinon.spy();
      for (const count of range(4)) {
        decorated('key', callback);
        expect(callback.callCount).to.equal(count);
        await tick(15);
      }
      expect(callback.callCount).to.equal(4);
    }
  });

  it('hears only the first answer of a function', async () => {
    const decorated = make()((_key, done) => {
      done(null, 'first');
      done(error);
      setTimeout(() => done(null, 'late'), 1);
      throw error;
    });
    expect(await heard(decorated)).to.deep.equal([[null, 'first']]);
  });

  it('passes all the values of a callback through, the second time too', async () => {
    for (const values of [
      [null],
      [null, undefined],
      [null, 'a', 'b'],
      [error],
      [error, 'out', 'err'],
      ['text'],
    ]) {
      const decorated = passive()((_key, done) => done(...values));
      expect(await heard(decorated)).to.deep.equal([values]);
      // A store need not tell no value from `undefined`.
      expect((await heard(decorated))[0].filter((value) => value !== undefined)).to.deep.equal(
        values.filter((value) => value !== undefined),
      );
    }
  });

  it('gives a falsy failure to the callback as the cause of an Error', async () => {
    for (const reason of [undefined, 0]) {
      const [[failure]] = await heard(passive()(throwing(reason)));
      expect(failure).to.be.instanceOf(Error).and.have.own.property('cause', reason);
    }
  });

  it("lets a throw from the caller's callback go uncaught, once, and still answers the others", async () => {
    const body = sinon.spy((_key, done) => done(null, 'fine'));
    const decorated = make()(body);
    const callbacks = [sinon.stub().throws(error), sinon.spy(), sinon.spy()];
    const uncaught = await emitted('uncaughtException', async () => {
      for (const callback of callbacks) decorated('key', callback);
      await tick(100);
    });
    expect(uncaught).to.have.ordered.members([error]);
    for (const callback of callbacks) expect(callback.args).to.deep.equal([[null, 'fine']]);
    expect(body.callCount).to.be.at.most(3);
  });

  it('throws a TypeError for a missing callback, and runs nothing', async () => {
    const body = sinon.spy();
    expectRefusal(() => make()(body)(), 'callback');
    expectRefusal(() => make()(body)('key'), 'callback', '"key"');
    await tick(100);
    expect(body.callCount).to.equal(0);
  });
});
