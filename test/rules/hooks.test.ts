import { expect } from 'chai';
import sinon from 'sinon';
import { inBothFlavours, recorder, rejection } from '../support/harness.js';

// Mocha fails the run on an unhandled rejection, which is half of what these tests show.
const rejects = async () => {
  throw new Error('from the hook');
};

inBothFlavours('a hook that does not answer at once', (kit) => {
  const { define, call, tick } = kit;
  const conditions = {
    'an async test': async () => false,
    'one that rejects': rejects,
    'a misplaced logger': recorder().logger,
  };

  for (const [title, on] of Object.entries(conditions)) {
    it(`fails the call, and matches nothing, when the condition is ${title}`, async () => {
      for (const decorator of [kit.retry({ on }), kit.fallbackValue('fallback', on), kit.breaker({ on })]) {
        const body = sinon.stub().returns('result');
        const error = await rejection(call(decorator(define(body))));
        expect(error).to.be.instanceOf(TypeError).with.property('message').that.includes('on: ');
        expect(body.callCount).to.equal(1);
      }
      await tick();
    });
  }

  it('fails the call when the interval rejects', async () => {
    const error = await rejection(call(kit.retry(2, rejects)(define(rejects))));
    expect(error.message).to.include('interval');
    await tick();
  });

  it('is refused as getKey when the decorator is made', () => {
    const options = { getKey: async () => 'key' };
    const makers = {
      limit: () => kit.limit(1, options),
      rateLimit: () => kit.rateLimit({ max: 1, per: 1, ...options }),
      breaker: () => kit.breaker(options),
      memoize: () => kit.memoize(options),
      dedupe: () => kit.dedupe(options),
      debounce: () => kit.debounce(1, options),
    };
    for (const [name, make] of Object.entries(makers))
      expect(make).to.throw(TypeError, `${name}: getKey must be a function that is not async`);
  });
});
