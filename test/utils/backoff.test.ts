import { expect } from 'chai';
import sinon from 'sinon';
import { backoff } from '../../utils/index.js';
import { expectRefusal } from '../support/harness.js';

const { exponential, linear } = backoff;
const waits = (interval, failures = [1, 2, 3, 4]) => failures.map((count) => interval(count));

describe('backoff', () => {
  afterEach(() => Math.random.restore?.());

  it('exponential doubles from 100 ms up to 30 s, with full jitter', () => {
    const interval = exponential();
    sinon.stub(Math, 'random').returns(0.25);
    expect(waits(interval, [1, 2, 3, 9, 10])).to.deep.equal([25, 50, 100, 6400, 7500]);
  });

  it('exponential takes initial, factor, max, jitter and random', () => {
    expect(waits(exponential({ initial: 10, factor: 3, max: 200, jitter: 'none' }))).to.deep.equal([
      10, 30, 90, 200,
    ]);
    expect(waits(exponential({ factor: 1, jitter: 'full', random: () => 0.5 }))).to.deep.equal([
      50, 50, 50, 50,
    ]);
  });

  it('decorrelated jitter waits from initial up to three times the wait before', () => {
    const decorrelated = (random, options) =>
      exponential({ jitter: 'decorrelated', random: () => random, ...options });
    expect(waits(decorrelated(0))).to.deep.equal([100, 100, 100, 100]);
    expect(waits(decorrelated(0.5))).to.deep.equal([200, 350, 575, 912.5]);
    expect(waits(decorrelated(1, { factor: 2, max: 1000 }))).to.deep.equal([200, 400, 800, 1000]);
  });

  it('linear grows by initial up to 30 s, with no jitter', () => {
    expect(waits(linear(), [1, 2, 3, 1000])).to.deep.equal([100, 200, 300, 30_000]);
    expect(waits(linear({ initial: 5, jitter: 'none' }))).to.deep.equal([5, 10, 15, 20]);
  });

  it('linear takes step, max, jitter and random', () => {
    const options = { initial: 10, step: 20, max: 60, jitter: 'full', random: () => 0.5 };
    expect(waits(linear(options))).to.deep.equal([5, 15, 25, 30]);
  });

  const kinds = {
    full: exponential,
    none: (options) => exponential({ ...options, jitter: 'none' }),
    decorrelated: (options) => exponential({ ...options, jitter: 'decorrelated' }),
    linear,
  };
  for (const [kind, make] of Object.entries(kinds)) {
    it(`${kind} is a number from 0 to max, at any attempt`, () => {
      for (const options of [{}, { initial: 0 }, { initial: 900 }, { max: 0 }, { max: Infinity }]) {
        for (const random of [0, 0.5, 1]) {
          const { max = 500 } = options;
          const interval = make({ max, random: () => random, ...options });
          for (const wait of waits(interval, [1, 2, 2000, Number.MAX_SAFE_INTEGER])) {
            expect(wait).to.be.finite.and.within(0, max);
          }
        }
      }
    });

    it(`${kind} waits at least an error's retryAfterMs, up to max`, () => {
      const interval = make({ max: 1000, random: () => 0.5 });
      expect([700, 5000].map((retryAfterMs) => interval(1, { retryAfterMs }))).to.deep.equal([700, 1000]);
      for (const error of [null, 'text', ...[1, -1, NaN, '700'].map((retryAfterMs) => ({ retryAfterMs }))]) {
        expect(interval(1, error)).to.equal(interval(1));
      }
    });
  }

  it('refuses bad options', () => {
    const shared = { initial: [-1, Infinity], max: [NaN], jitter: ['half'], random: [0.5], maximum: [5] };
    for (const [name, bad] of Object.entries({
      exponential: { ...shared, factor: [0.5, Infinity, '2'] },
      linear: { ...shared, step: [-1], jitter: ['decorrelated'] },
    })) {
      for (const [option, values] of Object.entries(bad)) {
        for (const value of values)
          expectRefusal(() => backoff[name]({ [option]: value }), name, option, String(value));
      }
    }
  });
});
