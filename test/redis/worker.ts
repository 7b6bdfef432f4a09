// One of the child processes of processes.test.ts.
import { breaker, limit, rateLimit, withSignal } from '../../promise/index.js';
import { redisCircuit, redisRateWindow, redisSemaphore } from '../../redis/index.js';
import { serve } from '../support/redis-processes.js';

/** Milliseconds on a clock that all processes of a machine share. */
const clock = () => Number(process.hrtime.bigint()) / 1e6;
const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const times = (count, action) => Promise.all(Array.from({ length: count }, action));

async function work(ms) {
  const start = clock();
  await delay(ms);
  return { start, end: clock() };
}

serve((client, emit) => {
  const made = new Map();
  const once = (make, options) => {
    const id = make.name + options.name;
    if (!made.has(id)) made.set(id, make(client, options));
    return made.get(id);
  };
  let traffic;

  return {
    limited: (options, count, ms) => times(count, () => limit(once(redisSemaphore, options))(work)(ms)),
    rated: (options, count) => times(count, () => rateLimit(once(redisRateWindow, options))(work)(0)),
    /** Holds a slot until it is cancelled. */
    hold: (options) =>
      limit(once(redisSemaphore, options))(
        withSignal((signal) => {
          emit(`holding ${options.name}`);
          return new Promise((resolve) => signal.addEventListener('abort', resolve));
        }),
      )(),
    guarded: (options, fails) =>
      breaker(once(redisCircuit, options))(async () =>
        fails ? Promise.reject(new Error('broken')) : 'fine',
      )(),
    state: (options) => once(redisCircuit, options).state,
    /** Whether this process reaches Redis. */
    isConnected: (name) => once(redisRateWindow, { name, max: 1, per: 1 }).pause(0),

    /** Makes one call after another through all three, until `stopTraffic`. */
    startTraffic(common) {
      const fn = breaker(once(redisCircuit, common))(
        rateLimit(once(redisRateWindow, { ...common, max: 1000, per: 100 }))(
          limit(once(redisSemaphore, { ...common, max: 3, lease: 30_000 }))(work),
        ),
      );
      const current = (traffic = { calls: [], stopped: false });
      current.ended = (async () => {
        while (!current.stopped) {
          const start = clock();
          const error = await fn(2).then(() => undefined, String);
          current.calls.push({ ms: clock() - start, error });
        }
      })();
    },
    answered: () => traffic.calls.length,
    async stopTraffic() {
      traffic.stopped = true;
      await traffic.ended;
      return traffic.calls;
    },
  };
});
