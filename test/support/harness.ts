// Runs one scenario in both flavours, on fake time, so that the two cannot drift.
import { expect } from 'chai';
import sinon from 'sinon';
import * as callbackDecorators from '../../callback/index.js';
import * as promiseDecorators from '../../promise/index.js';

// Written by hand, so that no scenario depends on `promisify` or `callbackify`.
export const flavours = [
  {
    name: 'promise',
    decorators: promiseDecorators,
    define: (body) => body,
    call: (fn, self, args) => fn.apply(self, args),
  },
  {
    name: 'callback',
    decorators: callbackDecorators,
    define: (body) =>
      function (...args) {
        const callback = args.pop();
        const result = body.apply(this, args);
        if (result instanceof Promise) result.then((value) => callback(null, value), callback);
        else callback(null, result);
      },
    call: (fn, self, args) =>
      new Promise((resolve, reject) => {
        fn.call(self, ...args, (error, value) => (error ? reject(error) : resolve(value)));
      }),
  },
];

/** Fakes timers and clocks for each test of the enclosing suite. Microtasks stay real. */
export function useFakeTime() {
  let clock;
  beforeEach(() => {
    clock = sinon.useFakeTimers({
      toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'performance'],
    });
  });
  afterEach(() => clock.restore());

  return {
    /** Lets `ms` pass, and all promise reactions run. */
    tick: (ms = 0) => clock.tickAsync(ms),
    clock: () => clock,
    /** Asserts that no timer is set, not even one that would let the process exit. */
    expectNoTimers: () => expect(clock.countTimers(), 'timers left').to.equal(0),
  };
}

/** Shows a promise's state without waiting: `state` is 'pending', 'resolved' or 'rejected'. */
export function track(promise) {
  const tracked = { state: 'pending', value: undefined, error: undefined, at: undefined };
  promise.then(
    (value) => Object.assign(tracked, { state: 'resolved', value, at: performance.now() }),
    (error) => Object.assign(tracked, { state: 'rejected', error, at: performance.now() }),
  );
  return tracked;
}

/** Resolves with what `promise` rejects with, and fails the test if it resolves. */
export function rejection(promise) {
  return promise.then(
    (value) => expect.fail(`expected a failure, got ${String(value)}`),
    (error) => error,
  );
}

export const delay = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

/** A logger that keeps `events` as `[type, details]`, and `entries` with the arguments and call too. */
export function recorder() {
  const events = [];
  const entries = [];
  const logger =
    (...args) =>
    (type, details, call) => {
      events.push([type, details]);
      entries.push({ type, details, call, args });
    };
  return { logger, events, entries, types: () => events.map(([type]) => type) };
}

/** The tools of one flavour, with its decorators by name. */
export function kitFor({ name, decorators, define, call }) {
  return {
    ...decorators,
    flavour: name,
    /** A function of this flavour from a body that returns, throws or returns a promise. */
    define,
    /** Calls a function of this flavour, and gives a promise. */
    call: (fn, ...args) => call(fn, undefined, args),
    callOn: (self, fn, ...args) => call(fn, self, args),
    /** Calls a function of this flavour, and tracks the answer. */
    start: (fn, ...args) => track(call(fn, undefined, args)),
    /** A function that the test answers: each of `runs` has `args`, `self`, `at`, `resolve` and `reject`. */
    manual() {
      const runs = [];
      const fn = define(function (...args) {
        return new Promise((resolve, reject) => {
          runs.push({ args, self: this, at: performance.now(), resolve, reject });
        });
      });
      return { fn, runs };
    },
  };
}

/** Declares `suite` once for each flavour, and gives it that flavour's kit and fake time. */
export function inBothFlavours(title, suite, { realTime = false } = {}) {
  for (const flavour of flavours) {
    describe(`${title} (${flavour.name})`, () => {
      suite({ ...kitFor(flavour), ...(realTime ? {} : useFakeTime()) });
    });
  }
}

/** Asserts that `error` is a `TypeError` whose message has each of `words`. */
export function expectNaming(error, ...words) {
  expect(error).to.be.instanceOf(TypeError);
  for (const word of words) expect(error.message).to.include(word);
}

/** Asserts that `action` throws a `TypeError` whose message has each of `words`. */
export function expectRefusal(action, ...words) {
  try {
    action();
  } catch (error) {
    return expectNaming(error, ...words);
  }
  expect.fail(`expected a TypeError that names ${words.join(', ')}`);
}

/** A function that throws `error`. */
export const throwing = (error) => () => {
  throw error;
};

/** A `getKey`, `getCost` or `getSignal` that gives the first argument, and one that gives the second. */
export const first = (value) => value;
export const second = (_first, value) => value;

export const range = (length) => Array.from({ length }, (_, index) => index);

/** Returns a function that counts the timers, set on a fake clock from now on, that would keep the process alive. */
export function watchTimers(clock) {
  const pending = new Set();
  const { setTimeout: set, clearTimeout: clear } = clock;
  clock.setTimeout = (fire, ms, ...args) => {
    const handle = set(() => {
      pending.delete(handle);
      fire(...args);
    }, ms);
    pending.add(handle);
    return handle;
  };
  clock.clearTimeout = (handle) => {
    pending.delete(handle);
    clear(handle);
  };
  // The clock keeps on these functions what it needs to restore the real ones.
  Object.assign(clock.setTimeout, set);
  Object.assign(clock.clearTimeout, clear);
  return () => [...pending].filter((handle) => handle.hasRef()).length;
}

/** Runs `action`, and gives what the process emitted as `event` meanwhile, which mocha does not get to see. */
export async function emitted(event, action) {
  const seen = [];
  const listeners = process.listeners(event);
  process.removeAllListeners(event).on(event, (value) => seen.push(value));
  try {
    await action();
    await new Promise(setImmediate);
  } finally {
    process.removeAllListeners(event);
    for (const listener of listeners) process.on(event, listener);
  }
  return seen;
}
