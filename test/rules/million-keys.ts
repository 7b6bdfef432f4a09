// Run with --expose-gc. Prints by how many bytes the heap grew after a million keys, and after a known leak.
import { breaker, dedupe, limit, memoize, rateLimit } from '../../callback/index.js';
import { compose } from '../../utils/index.js';

// The plainest of fake clocks, since a million calls read it. Only the sweeps set timers here.
let time = 0;
const timers = [];
performance.now = () => time;
globalThis.setTimeout = (fire) => timers.push(fire);

async function passMinutes() {
  await new Promise(setImmediate);
  time += 120_000;
  for (const fire of timers.splice(0)) fire();
}

const batch = 250;
const getKey = (key) => key;
const error = new Error('down');
let calls = 0;

function heap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function growth(decorator, keys) {
  const decorated = decorator((key, done) => {
    calls++;
    done(key % 2 ? error : null, key);
  });
  const before = heap();
  for (let from = 0; from < keys; from += batch) {
    for (let key = from; key < from + batch; key++) decorated(key, () => {});
    await passMinutes();
  }
  const grown = heap() - before;
  // Used once more, so that its state was not collected with it.
  decorated(-1, () => {});
  return grown;
}

const stack = compose(
  dedupe(10, getKey),
  rateLimit({ max: 1, per: 10, getKey }),
  breaker({ failures: 1, getKey }),
  limit(1, getKey),
);
const grown = await growth(stack, 1_000_000);
const counted = calls - 1;
const control = await growth(memoize(getKey), 100_000);
console.log(JSON.stringify({ calls: counted, grown, control }));
