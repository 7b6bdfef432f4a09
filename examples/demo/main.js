// Run with `npm run demo`.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { dedupe, memoize } from 'async-armor/callback';
import { consoleLogger } from 'async-armor/loggers';
import { byArgs, compose, promisify } from 'async-armor/utils';
import { startFaultyServer } from '../common/faulty-server.js';
import { paint, printHeading, printTable } from '../common/print.js';
import { seeded } from '../common/random.js';
import { clients } from './clients.js';

const faults = { none: {}, fail: { status: 503 }, stall: { delay: 250, drop: true } };

/** For each call: its product, whether the server is down, and what each of its requests meets. */
function drawSchedule(random) {
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const outage = 10 + Math.floor(random() * 10);
  return Array.from({ length: 40 }, (_, index) => ({
    product: 1 + Math.floor(random() * 10),
    down: index >= outage && index < outage + 8,
    meets: [1, 2, 3].map(() => pick(['none', 'none', 'none', 'none', 'none', 'fail', 'fail', 'stall'])),
  }));
}

/** Plays the schedule to one client, on a server of its own. */
async function play(schedule, makeClient) {
  const counts = { fresh: 0, 'from cache': 0, fallback: 0, failed: 0 };
  const timelines = [];
  let upcoming, lines, source;

  const server = await startFaultyServer(() => faults[upcoming.shift() ?? 'none']);
  const toLines = consoleLogger({ write: (line) => lines.push(line), showResults: true });
  const client = makeClient(() => (type, details, call) => {
    if (type === 'fallback-cachehit') source = 'from cache';
    if (type === 'fallback') source = 'fallback';
    toLines()(type, details, call);
  });

  for (const { product, down, meets } of schedule) {
    [upcoming, lines, source] = [[...meets], [], 'fresh'];
    server.down = down;
    await client(`${server.url}/products/${product}`).catch(() => (source = 'failed'));
    counts[source]++;
    if (source === 'from cache') timelines.push(lines);
  }
  await server.close();
  return { row: { ...counts, 'requests seen': server.requests }, timelines };
}

/** Asks for one file many times at once, and counts the reads. */
async function readAtOnce(decorator, calls) {
  let reads = 0;
  const read = promisify(
    decorator((path, done) => {
      reads++;
      fs.readFile(path, 'utf8', done);
    }),
  );
  const path = fileURLToPath(import.meta.url);
  const burst = async () => {
    reads = 0;
    await Promise.all(Array.from({ length: calls }, () => read(path)));
    return reads;
  };
  return { 'calls at once': calls, reads: await burst(), 'reads the second time': await burst() };
}

const schedule = drawSchedule(seeded(2280));
printHeading(
  `${schedule.length} calls to a server that fails, stalls and goes down`,
  'Every client meets the same seeded schedule.',
  'Armored is compose(fallback, fallbackCache, retry, timeout).',
);
const rows = {};
const timelines = [];
for (const [label, makeClient] of Object.entries(clients)) {
  const played = await play(schedule, makeClient);
  rows[label] = played.row;
  timelines.push(...played.timelines);
}
printTable(rows);

printHeading('One rescued call', 'All three attempts fail, so the last good answer is served.');
const [eventful] = timelines.toSorted((first, second) => second.length - first.length);
for (const line of eventful) console.log(`  ${paint(line.includes('result=') ? 'green' : 'reset', line)}`);

printHeading(
  'Many fs.readFile calls, one read',
  'dedupe shares the read that is under way, and memoize remembers it.',
);
printTable({
  bare: await readAtOnce((read) => read, 100),
  'memoize and dedupe': await readAtOnce(compose(memoize(byArgs), dedupe({ getKey: byArgs })), 100),
});
console.log();
