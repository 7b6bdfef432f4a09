// Runs in a thread of its own, so that the heap which is measured is the client's alone.
import { parentPort } from 'node:worker_threads';
import { startFaultyServer } from '../../examples/common/faulty-server.js';
import { seeded } from '../../examples/common/random.js';

const random = seeded(30_000_001);
const server = await startFaultyServer(() => {
  const draw = random();
  if (draw < 0.05) return { status: 503 };
  if (draw < 0.055) return { drop: true };
  if (draw < 0.057) return { delay: 60_000 };
  return { delay: draw < 0.08 ? 20 : 0 };
});

parentPort.on('message', (order) => {
  if (order === 'count') parentPort.postMessage(server.requests);
  else server.down = order === 'down';
});
parentPort.postMessage(server.url);
