// Deep queues behind a limit of ten, whose first ten calls wait until all the rest are queued.
import { callbackLimiters, callbackWork, limiters } from './parts.js';

let open;
const opened = new Promise((resolve) => (open = resolve));

const held = async (x) => {
  if (x < 10) await opened;
  return x + 1;
};

const heldCallback = (x, callback) =>
  x < 10 ? void opened.then(() => callbackWork(x, callback)) : callbackWork(x, callback);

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
