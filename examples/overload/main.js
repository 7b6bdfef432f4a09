// Run with `node examples/overload/main.js`, after `npm ci`.
import { setTimeout as sleep } from 'node:timers/promises';
import { breaker, hedge, retry, withSignal } from 'async-armor/promise';
import { RetryBudget } from 'async-armor/state';
import { backoff, compose, promisify } from 'async-armor/utils';
import { startFaultyServer } from '../common/faulty-server.js';
import { getText } from '../common/get-text.js';
import { printHeading, printTable } from '../common/print.js';
import { seeded } from '../common/random.js';

const outage = { calls: 1500, perSecond: 1000 };
const slowness = { calls: 1000, perSecond: 300 };
const seed = 20_000_003;

const request = promisify(getText);

/** Makes calls at a steady rate, as users do, however slowly they are answered. */
async function load({ calls, perSecond }, decorator, decide) {
  const server = await startFaultyServer(decide);
  const get = decorator(withSignal((signal) => request(server.url, signal)));
  const latencies = [];
  let failed = 0;

  async function call() {
    const startedAt = performance.now();
    await get().catch(() => failed++);
    latencies.push(performance.now() - startedAt);
  }

  const made = [];
  const startedAt = performance.now();
  while (made.length < calls) {
    const due = Math.min(calls, ((performance.now() - startedAt) * perSecond) / 1000);
    while (made.length < due) made.push(call());
    await sleep(1);
  }
  await Promise.all(made);
  await server.close();

  latencies.sort((first, second) => first - second);
  const percentile = (share) => Math.round(latencies[Math.ceil(share * calls) - 1]);
  return {
    counts: { calls, failed, requests: server.requests, 'per call': (server.requests / calls).toFixed(2) },
    latency: { 'p50 ms': percentile(0.5), 'p99 ms': percentile(0.99) },
  };
}

async function deadServer(decorator) {
  const { counts } = await load(outage, decorator, () => ({ status: 503 }));
  return counts;
}

async function slowServer(decorator) {
  const random = seeded(seed);
  const { counts, latency } = await load(slowness, decorator, () => ({ delay: random() < 0.02 ? 400 : 5 }));
  return { ...counts, ...latency };
}

const interval = backoff.exponential({ initial: 20, max: 200, random: seeded(seed) });

printHeading(
  'Retries against a dead server',
  `It answers every request with 503. ${outage.perSecond} calls a second, with up to 3 attempts each.`,
);
printTable({
  'plain retry': await deadServer(retry({ times: 3, interval })),
  'with a budget': await deadServer(retry({ times: 3, interval, budget: new RetryBudget() })),
  'with a budget and a breaker': await deadServer(
    compose(retry({ times: 3, interval, budget: new RetryBudget() }), breaker({ openFor: 500 })),
  ),
});

printHeading(
  'Hedging against slow replies',
  `2% of replies take 400 ms, and the rest 5 ms. ${slowness.perSecond} calls a second, hedged after 25 ms.`,
);
const plain = await slowServer((get) => get);
// The budget keeps hedging from doubling the load when every reply is slow.
const hedged = await slowServer(hedge(25, { budget: new RetryBudget({ ratio: 0.07, perSecond: 1 }) }));
printTable({ 'no hedge': plain, 'with hedge': hedged });

const gain = plain['p99 ms'] / hedged['p99 ms'];
const effect = gain > 1 ? `${gain.toFixed(1)} times lower` : 'no lower (is this machine busy?)';
const cost = (100 * (hedged.requests / plain.requests - 1)).toFixed(1);
console.log(`\n  p99 is ${effect}, for ${cost}% more requests.\n`);
