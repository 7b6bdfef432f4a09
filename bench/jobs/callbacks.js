import { armor, callbackLimiters, callbackWork, load, minute, ours, tally } from './parts.js';

function counted(x, callback) {
  tally.count++;
  callbackWork(x, callback);
}

export const callbacks = {
  title: 'The callback flavour',
  flavour: 'callback',
  bare: () => callbackWork,
  jobs: {
    'callback-retry': {
      title: 'Callback retry',
      contenders: {
        [ours]: async () => (await armor('callback')).retry(3)(callbackWork),
        async: async () => (await load('async')).retryable(3, callbackWork),
      },
    },
    'callback-timeout': {
      title: 'Callback timeout',
      contenders: {
        [ours]: async () => (await armor('callback')).timeout(minute)(callbackWork),
        async: async () => (await load('async')).timeout(callbackWork, minute),
      },
    },
    'callback-memoize': {
      title: 'Callback memoize hit',
      keys: 100,
      counts: () => 100,
      contenders: {
        [ours]: async () => (await armor('callback')).memoize((x) => x)(counted),
        async: async () => (await load('async')).memoize(counted),
      },
    },
    'callback-limit': { title: 'Callback limit of 10', contenders: callbackLimiters(callbackWork) },
  },
};
