// Usage: npm run soak [-- calls]
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import * as callback from 'async-armor/callback';
import * as promise from 'async-armor/promise';
import { promisify } from 'async-armor/utils';
import { getText } from '../../examples/common/get-text.js';
import { seeded } from '../../examples/common/random.js';
import { fullStack, placeholder } from './stack.js';
import { heapGrowth, megabytes, problemsOf } from './verdict.js';

const calls = Number(process.argv[2] ?? 1_000_000);
if (!Number.isSafeInteger(calls) || calls < 1000 || !globalThis.gc) {
  console.error('Usage: npm run soak [-- calls], with a whole number of calls, 1000 or more');
  process.exit(2);
}

const atOnce = 200;
const samples = 40;
/** The stack gives a call 5 seconds, so after this long with no answer at all, those still open are lost. */
const longestSilence = 20_000;
const longestRun = 90_000 + 2 * calls;

const random = seeded(20_000_003);
const run = { answers: new Uint8Array(calls), wrong: 0, events: {}, heap: [] };
const outcomes = { result: 0, fallback: 0, failure: 0 };
let [made, open, lastAnswerAt] = [0, 0, 0];

const server = new Worker(new URL('server.js', import.meta.url));
const [url] = await once(server, 'message');

const logger = () => (type) => (run.events[type] = (run.events[type] ?? 0) + 1);
const request = (signal, path, _callerSignal, done) => getText(url + path, signal, done);
const byCallback = fullStack(callback, logger)(callback.withSignal(request));
const byPromise = fullStack(promise, logger)(promise.withSignal(promisify(request)));

/** Most calls share this one, so that a listener left on it would show in the heap. */
const { signal: neverAborted } = new AbortController();

function callOnce() {
  if (made === calls) return;
  const index = made++;
  if (index % Math.floor(calls / samples) === 0) {
    globalThis.gc();
    run.heap.push(process.memoryUsage().heapUsed);
  }
  if (index % 20_000 === 2000) server.postMessage('down');
  if (index % 20_000 === 2500) server.postMessage('up');
  // A few popular paths for the caches, and a new one for each of the other calls.
  const path = random() < 0.6 ? `/popular/${Math.floor(random() * 20)}` : `/once/${index}`;
  const signal = random() < 0.02 ? AbortSignal.timeout(Math.floor(random() * 20)) : neverAborted;

  function answer(error, value) {
    if (run.answers[index]++ > 0) return;
    if (!error && value !== placeholder && value !== path) run.wrong++;
    outcomes[error ? 'failure' : value === placeholder ? 'fallback' : 'result']++;
    open--;
    lastAnswerAt = performance.now();
    // A pause after a refusal, or an open circuit would use up the calls without the server seeing any.
    if (value === path) setImmediate(callOnce);
    else setTimeout(callOnce, 10);
  }
  open++;
  if (index % 2) byCallback(path, signal, answer);
  else byPromise(path, signal).then((value) => answer(null, value), answer);
}

const startedAt = (lastAnswerAt = performance.now());
const inTime = () => performance.now() < Math.min(startedAt + longestRun, lastAnswerAt + longestSilence);
for (let caller = 0; caller < atOnce; caller++) callOnce();
while ((made < calls || open > 0) && inTime()) await sleep(100);
const seconds = (performance.now() - startedAt) / 1000;
// Time for a second answer to the last calls.
await sleep(500);
server.postMessage('count');
const [requests] = await once(server, 'message');
await server.terminate();

const list = (counts) => Object.entries(counts).map(([name, count]) => `${count} ${name}`);
console.log(`calls     ${made} in ${seconds.toFixed(1)} s, ${atOnce} at once, half in each flavour`);
console.log(`answers   ${list(outcomes).join(', ')}`);
console.log(`requests  ${requests}`);
console.log(`events    ${list(run.events).join(', ')}`);
console.log(`heap, MB  ${run.heap.map(megabytes).join(' ')}`);
console.log(`growth    ${megabytes(heapGrowth(run.heap))} MB after warm-up`);

const problems = problemsOf({ ...run, results: outcomes.result, answers: run.answers.subarray(0, made) });
if (made < calls) problems.push(`out of time after ${made} of ${calls} calls`);
if (problems.length === 0) console.log('passed: every call was answered once, and the heap is flat');
else {
  for (const problem of problems) console.error(`FAILED: ${problem}`);
  // Whatever is stuck may keep the process alive.
  process.exit(1);
}
