// Deep queues behind a limit of ten, whose first ten calls wait until all the rest are queued.
import { callbackLimiters, callbackWork, limiters, tally } from './parts.js';

let open;
const opened = new Promise((resolve) => (open = resolve));

const held = async (x) => {
  tally.count++;
  if (x < 10) await opened;
  return x + 1;
};

function heldCallback(x, callback) {
  tally.count++;
  if (x < 10) opened.then(() => callbackWork(x, callback));
  else callbackWork(x, callback);
}

export const queues = {
  title: 'Deep queues',
  depths: [100_000, 1_000_000],
  release: () => open(),
  jobs: {
    queue: { title: 'Queued promise calls', contenders: limiters(held) },
    'callback-queue': {
      title: 'Queued callback calls',
      flavour: 'callback',
      contenders: callbackLimiters(heldCallback),
    },
  },
};
